import { type ImageBatch, ImageLoader, type Photos } from '../datasets/batches/image-loader.js';
import type { DatasetExample } from '../datasets/dataset.js';
import type { Session } from '../engines/session.js';
import { InputError } from '../errors.js';
import { neededOperations, variablesOf } from '../graph/subgraph.js';
import type { Tensor } from '../graph/tensor.js';
import { bytesOf, sizeOf } from '../graph/values.js';
import { eachConcurrently } from '../io/each-concurrently.js';
import { seededRandom } from '../io/seeded-random.js';
import { following, type InputRecipe } from '../preprocessing/input-recipe.js';
import { preprocessImage } from '../preprocessing/preprocess-image.js';
import { type Reporter, silentReporter } from '../reporter.js';
import { contentKey, FeatureCache } from './feature-cache.js';
import { RowStore } from './row-store.js';

/** Photos that are decoded together, while those before them go through the trunk. */
const DECODED_TOGETHER = 8;
/** A pass cannot be stopped, so it is kept short. */
const MAX_PASS_MS = 700;
const READ_TOGETHER = 256;
const DEFAULT_MEMORY_MB = 256;
/** Not square, so that the recipe's geometry shows. */
const NOISE = { height: 61, width: 83, channels: 3 };

export interface TrunkParts {
  /** It holds the weights. */
  readonly session: Session;
  readonly images: Tensor;
  readonly features: Tensor;
  readonly input: InputRecipe;
  /** From `arithmeticOf`. */
  readonly arithmetic: string;
}

export interface FeatureRequest {
  /** The examples' places in the split. All by default. */
  readonly only?: readonly number[];
  /** With false, the cache on disk is neither read nor written. */
  readonly useCache?: boolean;
  /** Rows past this are kept in a temporary file. */
  readonly cacheMb?: number;
  /** Called before each piece of work. It may throw, to give up. */
  readonly beforeBatch?: () => void;
  readonly reporter?: Reporter;
}

/** A row for each example that could be read, in the order asked for. Close it. */
export interface Features {
  readonly examples: readonly number[];
  readonly count: number;
  readonly width: number;
  get(row: number, out: Float32Array): void;
  close(): void;
}

/** The part of a net that leads to its features, with weights that do not change. Each photo goes through it once. */
export class Trunk {
  readonly width: number;
  /** The photos that have gone through it because no cache held them. */
  computed = 0;
  #key: string | undefined;

  constructor(private readonly parts: TrunkParts) {
    this.width = sizeOf(parts.features.shape.slice(1) as number[]);
  }

  /** The same bits whatever the cache holds. */
  async featuresOf(dataset: Photos, request: FeatureRequest = {}): Promise<Features> {
    const { width } = this;
    const { useCache = true, cacheMb = DEFAULT_MEMORY_MB, reporter = silentReporter } = request;
    const wanted = request.only ?? Array.from({ length: dataset.numSamples }, (_, index) => index);
    if (useCache) this.#key ??= await this.#identify();
    const cache = useCache && this.#key ? new FeatureCache({ trunk: this.#key, width, reporter }) : undefined;
    const store = new RowStore(wanted.length, width, cacheMb * 2 ** 20);
    const isThere = new Uint8Array(wanted.length);
    const keep = (place: number, row: Float32Array) => {
      store.set(place, row);
      isThere[place] = 1;
    };
    try {
      const missing = new Map<string, number[]>();
      const row = new Float32Array(width);
      for (const [place, key] of (await keysOf(dataset, wanted, request.beforeBatch)).entries()) {
        if (place % READ_TOGETHER === 0) request.beforeBatch?.();
        if (key === undefined) continue;
        if (cache?.get(key, row)) keep(place, row);
        else if (missing.has(key)) missing.get(key)?.push(place);
        else missing.set(key, [place]);
      }
      const jobs = Array.from(missing, ([key, places]) => ({ key, places, index: wanted[places[0]] }));
      await this.#compute(dataset, jobs, request, ({ key, places }, computed) => {
        if (computed) cache?.put(key, computed);
        for (const place of places) {
          if (computed) keep(place, computed);
          else dataset.reportDamage(wanted[place], new InputError('bad-image', 'the image cannot be decoded'));
        }
      });
    } catch (error) {
      store.close();
      throw error;
    } finally {
      cache?.close();
    }
    const places = [...wanted.keys()].filter((place) => isThere[place]);
    return {
      examples: places.map((place) => wanted[place]),
      count: places.length,
      width,
      get: (row, out) => store.get(places[row], out),
      close: () => store.close(),
    };
  }

  /** `take` gets no row for a damaged image that the dataset passes over. */
  async #compute<Job extends { index: number }>(
    dataset: Photos,
    jobs: readonly Job[],
    { beforeBatch, reporter }: FeatureRequest,
    take: (job: Job, row: Float32Array | undefined) => void,
  ): Promise<void> {
    const { session, features, input } = this.parts;
    const options = { ...following(input), decoder: session.decoder, cacheMb: 0, accurateDecode: true };
    const loader = new ImageLoader(dataset, options);
    const load = (first: number): Promise<ImageBatch> => {
      const some = jobs.slice(first, first + DECODED_TOGETHER);
      const batch = loader.load(some.map(({ index }) => ({ index, position: index, mode: 'eval' })));
      batch.catch(() => {});
      return batch;
    };
    const stride = input.size * input.size * input.channels;
    // Photos share a pass, and so one reading of the weights, only where that changes no bit of their features.
    const mayShare = jobs.length > DECODED_TOGETHER && (await session.isBatchIndependent(features, this.parts.images));
    let next = load(0);
    try {
      for (let first = 0, together = 1; first < jobs.length; first += DECODED_TOGETHER) {
        const { images, substituted } = await next;
        next = load(first + DECODED_TOGETHER);
        const [count, began] = [Math.min(DECODED_TOGETHER, jobs.length - first), performance.now()];
        for (let start = 0; start < count; start += together) {
          beforeBatch?.();
          const end = Math.min(count, start + together);
          const rows = await this.#forward(images.data.subarray(start * stride, end * stride));
          for (let i = start, at = 0; i < end; i++, at += this.width) {
            const row = substituted.includes(i) ? undefined : rows.subarray(at, at + this.width);
            take(jobs[first + i], row);
            if (row) this.computed++;
            reporter?.progress({ task: 'features', done: first + i + 1, total: jobs.length, unit: 'photos' });
          }
        }
        loader.recycle(images);
        if (mayShare) together = nextPassSize(together, (performance.now() - began) / count);
      }
    } finally {
      await next.catch(() => {});
    }
  }

  async #forward(batch: Float32Array): Promise<Float32Array> {
    const { session, images, features } = this.parts;
    return (await session.run(features, { feeds: [[images, batch]] })).data as Float32Array;
  }

  /**
   * The key of the weights, the recipe and the arithmetic. The features of a fixed picture of noise are part of it,
   * and show what no name does: the net's code, the processor's instructions, or threads that change a sum's order.
   */
  async #identify(): Promise<string> {
    const { session, features, input, arithmetic } = this.parts;
    const variables = variablesOf(neededOperations([features]));
    const weights = (await session.read(variables)).map(bytesOf);
    const random = seededRandom('trunk');
    const data = Uint8Array.from({ length: NOISE.height * NOISE.width * NOISE.channels }, () => random() * 256);
    const noise = preprocessImage({ ...NOISE, data }, { ...following(input), mode: 'eval' });
    const { size, channels, geometry, interpolation, normalization, background } = input;
    const recipe = JSON.stringify([size, channels, geometry, interpolation, normalization, background]);
    return contentKey([arithmetic, recipe, ...weights, await this.#forward(noise.data as Float32Array)]);
  }
}

/** It at most doubles, since a deadline expects a pass to take about as long as the one before. */
function nextPassSize(size: number, msEach: number): number {
  const fitting = 2 ** Math.floor(Math.log2(MAX_PASS_MS / msEach));
  return Math.max(1, Math.min(2 * size, fitting, DECODED_TOGETHER));
}

/** Undefined for a damaged record that the dataset passes over. */
async function keysOf(
  dataset: Photos,
  examples: readonly number[],
  check?: () => void,
): Promise<(string | undefined)[]> {
  const keys = new Array<string | undefined>(examples.length);
  await eachConcurrently([...examples.keys()], async (place) => {
    if (place % READ_TOGETHER === 0) check?.();
    try {
      keys[place] = keyOf(await dataset.read(examples[place]));
    } catch (error) {
      dataset.reportDamage(examples[place], error);
    }
  });
  return keys;
}

function keyOf({ image }: Pick<DatasetExample, 'image'>): string {
  if (image instanceof Uint8Array) return contentKey([image]);
  return contentKey([`${image.height} ${image.width} ${image.channels}`, image.data]);
}
