import { isStatic } from '../../graph/shapes.js';
import { sizeOf } from '../../graph/values.js';
import type { WireNode, WireOutput } from '../../graph/wire.js';
import type { PlanEditor } from './plan-editor.js';
import { type Matrix, winogradMatrices } from './winograd-matrices.js';
import { FILTER, type Overlaps, overlapsOf, SQUARE, squaresOf, TILE, tilesOf } from './winograd-tiles.js';

/** Keeps the transformed images of one convolution within 256 MB. */
const MAX_FLOATS = 2 ** 26;
/** What moving a float costs, in multiplications of a large matrix product. Measured. */
const MOVE_COST = 20;

/** Of a convolution, whichever of it and its gradients a node computes. */
interface Geometry {
  readonly x: readonly number[];
  readonly filter: readonly number[];
  readonly y: readonly number[];
}

/**
 * Winograd's algorithm, from TensorFlow's gathers and matrix products. A 3×3 convolution and its gradients then take a
 * quarter of the multiplications.
 */
export function convolveByWinograd(editor: PlanEditor): void {
  const shared = new Map<string, WireOutput>();
  for (const node of editor.nodes()) {
    const geometry = geometryOf(node);
    if (!geometry || !pays(geometry)) continue;
    const result = new Tiles(editor, node, geometry, shared).compute();
    editor.become(node, editor.reshaping(node, result, node.outputs[0].shape));
  }
}

function geometryOf({ op, inputs, outputs, attrs }: WireNode): Geometry | undefined {
  const tensors = {
    Conv2D: [inputs[0], inputs[1], outputs[0]],
    Conv2DBackpropInput: [outputs[0], inputs[1], inputs[2]],
    Conv2DBackpropFilter: [inputs[0], outputs[0], inputs[2]],
  }[op];
  if (!tensors?.every(({ dtype, shape }) => dtype === 'float32' && isStatic(shape))) return undefined;
  const [x, filter, y] = tensors.map(({ shape }) => shape as number[]);
  const isDense = [attrs.strides, attrs.dilations ?? []].flat().every((step) => step === 1) && x[3] === filter[2];
  const fits = filter[0] === FILTER && filter[1] === FILTER && attrs.padding !== 'EXPLICIT';
  return isDense && fits ? { x, filter, y } : undefined;
}

function pays({ filter, y }: Geometry): boolean {
  const [, , ins, outs] = filter;
  const points = SQUARE ** 2;
  const tiles = sizeOf(tilesOf(y));
  const transforms = tiles * (ins * (points + 2 * MOVE_COST) + outs * (TILE ** 2 + MOVE_COST));
  const cost = points * (tiles * ins * outs + transforms + ins * outs * (FILTER ** 2 + MOVE_COST));
  return points * tiles * Math.max(ins, outs) <= MAX_FLOATS && cost < 0.8 * sizeOf(y) * FILTER ** 2 * ins;
}

/** Builds one node's replacement. Transformed tensors are [points of a tile, tiles, channels]. */
class Tiles {
  constructor(
    private readonly editor: PlanEditor,
    private readonly node: WireNode,
    private readonly geometry: Geometry,
    /** Constants, and the transformed gradient that both of a convolution's gradients read. */
    private readonly shared: Map<string, WireOutput>,
  ) {}

  compute(): WireOutput {
    const { op, inputs } = this.node;
    const { x, y, filter: shape } = this.geometry;
    const { input, filter, output } = winogradMatrices();
    const margin = (y[1] - x[1] + FILTER - 1) / 2;
    const images = () => this.#transform(input, this.#cut(this.#whenNeeded(inputs[0]), SQUARE, margin));
    const weights = () => this.#transform(filter, this.#whenNeeded(inputs[1]), false, shape.slice(2));
    if (op === 'Conv2D') return this.#join(this.#transform(output, this.#product(images(), weights()), true));

    const gradient = this.#once(`${inputs[2].node.name}:${inputs[2].index}`, () =>
      this.#transform(output, this.#cut(inputs[2], TILE, 0)),
    );
    if (op === 'Conv2DBackpropFilter') return this.#transform(filter, this.#product(images(), gradient, 'adj_x'), true);
    return this.#addUp(this.#transform(input, this.#product(gradient, weights(), 'adj_y'), true), margin);
  }

  /** A gradient's transforms wait for the backward pass. Run any sooner, they would hold memory until then. */
  #whenNeeded(value: WireOutput): WireOutput {
    if (this.node.op === 'Conv2D') return value;
    const gated = this.editor.add(this.node, { op: 'Identity', inputs: [value] }, value.shape);
    gated.node.controls.push(this.node.inputs[2].node);
    return gated;
  }

  #transform(matrix: Matrix, value: WireOutput, isTransposed = false, rest = value.shape.slice(1)): WireOutput {
    const { editor, node } = this;
    const rows = isTransposed ? matrix[0].map((_, i) => matrix.map((row) => row[i])) : matrix;
    const size = sizeOf(rest as number[]);
    const inputs = [editor.constant(node, rows, 'float32'), editor.reshape(node, value, [rows[0].length, size])];
    const product = editor.add(node, { op: 'MatMul', inputs }, [rows.length, size]);
    return editor.reshape(node, product, [rows.length, ...rest]);
  }

  #product(a: WireOutput, b: WireOutput, transposed?: 'adj_x' | 'adj_y'): WireOutput {
    const shape = [a.shape[0], a.shape[transposed === 'adj_x' ? 2 : 1], b.shape[transposed === 'adj_y' ? 1 : 2]];
    const attrs = transposed && { [transposed]: true };
    return this.editor.add(this.node, { op: 'BatchMatMulV2', inputs: [a, b], attrs }, shape);
  }

  /** Squares of pixels, one for each tile. Those outside the image are read from a row of zeros. */
  #cut(images: WireOutput, side: number, margin: number): WireOutput {
    const { editor, node } = this;
    const { y } = this.geometry;
    const shape = images.shape as number[];
    const key = `squares ${[...shape.slice(0, 3), ...y.slice(0, 3), side]}`;
    const places = this.#indices(key, () => squaresOf(shape, y, side, margin));
    let rows = this.#rows(images);
    const [count, channels] = rows.shape as number[];
    if (side > TILE || places.shape[0] !== count) {
      const inputs = [rows, editor.constant(node, [Array(channels).fill(0)], 'float32'), editor.constant(node, 0)];
      rows = editor.add(node, { op: 'ConcatV2', inputs, attrs: { N: 2 } }, [count + 1, channels]);
    }
    return editor.reshape(node, this.#gather(rows, places), [side ** 2, sizeOf(tilesOf(y)), channels]);
  }

  /** The output's pixels, from its tiles. */
  #join(tiles: WireOutput): WireOutput {
    const { y } = this.geometry;
    const make = () => overlapsOf(squaresOf(y, y, TILE, 0), sizeOf(y.slice(0, 3))).sources;
    return this.#gather(this.#rows(tiles), this.#indices(`tiles ${y.slice(0, 3)}`, make));
  }

  /** The input's pixels, each the sum over the squares that overlap there. */
  #addUp(squares: WireOutput, margin: number): WireOutput {
    const { x, y } = this.geometry;
    const key = `overlaps ${[...x.slice(0, 3), ...y.slice(0, 3)]}`;
    let found: Overlaps | undefined;
    const [sources, pixels] = (['sources', 'pixels'] as const).map((part) =>
      this.#indices(`${key} ${part}`, () => {
        found ??= overlapsOf(squaresOf(x, y, SQUARE, margin), sizeOf(x.slice(0, 3)));
        return found[part];
      }),
    );
    const inputs = [this.#rows(squares), sources, pixels];
    return this.editor.add(this.node, { op: 'SparseSegmentSum', inputs }, [sizeOf(x.slice(0, 3)), x[3]]);
  }

  #rows(value: WireOutput): WireOutput {
    const shape = value.shape as number[];
    return this.editor.reshape(this.node, value, [sizeOf(shape.slice(0, -1)), shape[shape.length - 1]]);
  }

  #indices(name: string, make: () => Int32Array): WireOutput {
    return this.#once(name, () => this.editor.constant(this.node, make()));
  }

  #gather(rows: WireOutput, places: WireOutput): WireOutput {
    const int32 = { type: 'int32' as const };
    const attrs = { Tparams: { type: rows.dtype }, Tindices: int32, Taxis: int32 };
    const inputs = [rows, places, this.editor.constant(this.node, 0)];
    return this.editor.add(this.node, { op: 'GatherV2', inputs, attrs }, [...places.shape, rows.shape[1]]);
  }

  #once(name: string, make: () => WireOutput): WireOutput {
    const key = `${this.node.device} ${name}`;
    const value = this.shared.get(key) ?? make();
    this.shared.set(key, value);
    return value;
  }
}
