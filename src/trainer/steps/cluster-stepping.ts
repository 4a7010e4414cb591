import { gradients } from '../../graph/gradients.js';
import * as ops from '../../graph/ops/index.js';
import type { Tensor } from '../../graph/tensor.js';
import { sizeOf, type TensorValue, toScalar } from '../../graph/values.js';
import { getOrCreateGlobalStep } from '../../graph/variables.js';
import { InputFeeder } from '../../training/input-feeder.js';
import { checkFinite } from '../../training/stepper.js';
import type { Cluster } from '../cluster/cluster.js';
import type { TrainingRecipe } from '../planning/settings.js';
import type { LossGraph } from './loss-graph.js';
import type { Stepper, Stepping } from './stepping.js';
import { updateOp } from './update-op.js';

/** 32 MB: few messages, yet each well within gRPC's limit and the time-out. */
const PACK_FLOATS = 2 ** 23;

/**
 * One run for the gradients, their sum over the workers, and one run for the update. The weights stay in this
 * process's own session, so they are whole and can be saved whatever becomes of the others.
 */
export function clusterStepping(model: LossGraph, rate: Tensor, recipe: TrainingRecipe, cluster: Cluster): Stepping {
  const { total, variablesToTrain, updateOps, rateShare } = model;
  const { accumulateSteps = 1 } = recipe;
  const pairs = gradients(total, variablesToTrain).flatMap((gradient, i) =>
    gradient ? [[gradient, variablesToTrain[i]] as const] : [],
  );
  const groups = grouped([total, ...pairs.map(([gradient]) => gradient)]);
  const packs = groups.map((group) =>
    ops.concat(
      group.map((tensor) => ops.reshape(tensor, [-1])),
      0,
    ),
  );
  const sums = packs.map(({ shape }) => ops.placeholder(shape, { name: 'summed_gradients' }));
  const [loss, ...means] = groups.flatMap((group, i) => {
    const mean = ops.mul(sums[i], 1 / (cluster.size * accumulateSteps));
    return ops.split(mean, group.map(lengthOf)).map((part, j) => ops.reshape(part, group[j].shape as number[]));
  });
  const given = pairs.map(([, variable], i) => [means[i], variable] as const);
  const trainOp = updateOp(loss, rate, recipe, { gradients: given, updateOps: [], rateShare });
  const globalStep = getOrCreateGlobalStep();

  const open: Stepping['open'] = async (session, input, lastStep): Promise<Stepper> => {
    let step = toScalar(await session.run(globalStep));
    const feeder = new InputFeeder(session, [input], { limit: lastStep * accumulateSteps });
    const ownShare = async ({ feeds, fetches }: Parameters<Stepper['run']>[0]) => {
      let own: Float32Array[] | undefined;
      let fetched: TensorValue[] = [];
      for (let index = step * accumulateSteps; index < (step + 1) * accumulateSteps; index++) {
        const batch = [...(await feeder.take(index)), ...feeds];
        const values = await session.run({ packs, fetches, updateOps }, { feeds: batch, step: index });
        own = values.packs.map(({ data }, i) => addInto(data as Float32Array, own?.[i]));
        fetched = values.fetches;
      }
      return { own: own ?? [], fetched };
    };
    return {
      async run(options) {
        const { own, fetched } = (await cluster.together(ownShare(options))).result;
        const summed: [Tensor, Float32Array][] = [];
        for (const [i, pack] of own.entries()) summed.push([sums[i], await cluster.sum(pack)]);
        const value = toScalar(await session.run(trainOp, { feeds: [...summed, ...options.feeds] }));
        return { loss: checkFinite(value, ++step), fetched };
      },
      close: () => feeder.close(),
    };
  };
  return { roots: [...packs, ...updateOps, trainOp], open };
}

function lengthOf({ shape }: Tensor): number {
  return sizeOf(shape as number[]);
}

function grouped(tensors: readonly Tensor[]): Tensor[][] {
  const groups: Tensor[][] = [];
  let room = 0;
  for (const tensor of tensors) {
    if (lengthOf(tensor) > room) {
      groups.push([]);
      room = PACK_FLOATS;
    }
    groups[groups.length - 1].push(tensor);
    room -= lengthOf(tensor);
  }
  return groups;
}

function addInto(target: Float32Array, other: Float32Array | undefined): Float32Array {
  for (let i = 0; other && i < target.length; i++) target[i] += other[i];
  return target;
}
