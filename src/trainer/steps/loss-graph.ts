import { Graph, GraphKeys, getCollection } from '../../graph/graph.js';
import * as ops from '../../graph/ops/index.js';
import { asReplica, nameScope, onDevice, variableScope } from '../../graph/scopes.js';
import type { Operation, Tensor, Variable } from '../../graph/tensor.js';
import { withBatchNormPolicy } from '../../layers/normalizers/batch-norm-policy.js';
import { getLosses, getRegularizationLosses } from '../../losses/collection.js';
import type { ModelSpec } from '../../models/spec.js';
import { layersAboveIn } from '../../nets/transformers/sizes.js';
import type { RateShare } from '../../training/optimizer.js';
import type { TrainingRecipe } from '../planning/settings.js';

const AUX_WEIGHT = 0.4;

export interface LossGraphOptions
  extends Pick<
    TrainingRecipe,
    'batchSize' | 'optimizer' | 'weightDecay' | 'labelSmoothing' | 'dropoutKeepProb' | 'layerRateDecay'
  > {
  readonly updateFrozenBatchNorm?: boolean;
  readonly seed: number;
  /** Undefined for all. */
  readonly trained?: ReadonlySet<string>;
  /** One for each clone. */
  readonly devices?: readonly string[];
  readonly worker?: { readonly task: number; readonly size: number };
}

/** A classifier's loss on this process's share of a batch. */
export interface LossGraph {
  readonly graph: Graph;
  readonly images: Tensor;
  readonly targets: Tensor;
  /** The first clone's, where the net declares them. */
  readonly features?: Tensor;
  readonly batchNormDecay: Tensor;
  readonly total: Tensor;
  readonly regularization: Tensor;
  /** The other terms of `total`, by name. */
  readonly losses: Readonly<Record<string, Tensor>>;
  readonly updateOps: readonly Operation[];
  readonly variablesToTrain: readonly Variable[];
  /** Where the layers do not all train at the full rate. */
  readonly rateShare?: RateShare;
}

/** As in TF-Slim, the clones' losses are averaged, regularization counts once, and the first clone keeps statistics. */
export function buildLossGraph(spec: ModelSpec, options: LossGraphOptions): LossGraph {
  const { size, channels } = spec.input;
  const layersAbove = layersAboveIn(spec.net);
  const { batchSize, trained, layerRateDecay, devices = [''], worker = { task: 0, size: 1 } } = options;
  const graph = new Graph({ seed: options.seed });
  return graph.build(() => {
    const clones = devices.length;
    const images = ops.placeholder([batchSize * clones, size, size, channels], { name: 'images' });
    const targets = spec.task.targetsInput(batchSize * clones, spec.numClasses);
    const batchNormDecay = ops.placeholder([], { name: 'batch_norm_decay' });
    const [imageShares, targetShares] = [images, targets].map((all) => (clones > 1 ? ops.split(all, clones) : [all]));
    const isFrozen = (scope: string) => ![...(trained ?? [])].some((name) => name.startsWith(`${scope}/`));
    const policy = { decay: batchNormDecay, ...(trained && !options.updateFrozenBatchNorm && { isFrozen }) };

    let updateOps: Operation[] = [];
    const built = devices.map((device, i) => {
      const replica = { index: worker.task * clones + i, count: worker.size * clones };
      const build = () => withBatchNormPolicy(policy, () => buildClone(imageShares[i], targetShares[i], spec, options));
      const shared = () => variableScope('', () => nameScope(clones > 1 ? `clone_${i}` : '', build), { reuse: i > 0 });
      const own = asReplica(replica, () => onDevice(device, shared));
      if (i === 0) updateOps = getCollection<Operation>(GraphKeys.updateOps);
      return own;
    });
    const mean = (parts: Tensor[]) => (clones > 1 ? ops.mul(ops.addN(parts), 1 / clones) : parts[0]);
    const [{ features, terms }] = built;
    const losses = Object.fromEntries(
      Object.keys(terms).map((name) => [name, mean(built.map((own) => own.terms[name]))]),
    );
    const penalties = getRegularizationLosses();
    const regularization = penalties.length > 0 ? ops.addN(penalties) : ops.constant(0);
    const total = ops.addN([...Object.values(losses), regularization]);
    const trainable = getCollection<Variable>(GraphKeys.trainableVariables);
    const variablesToTrain = trainable.filter(({ name }) => trained?.has(name) ?? true);
    return {
      graph,
      images,
      targets,
      features,
      batchNormDecay,
      total,
      regularization,
      losses,
      updateOps,
      variablesToTrain,
      ...(layerRateDecay && layersAbove && { rateShare: ({ name }) => layerRateDecay ** layersAbove(name) }),
    };
  });
}

function buildClone(
  images: Tensor,
  targets: Tensor,
  { net, task, numClasses }: ModelSpec,
  { optimizer, weightDecay, labelSmoothing, dropoutKeepProb }: LossGraphOptions,
): { features?: Tensor; terms: Record<string, Tensor> } {
  const before = getLosses().length;
  // AdamW shrinks the weights itself.
  const settings = {
    numClasses,
    isTraining: true,
    dropoutKeepProb,
    weightDecay: optimizer === 'adamw' ? 0 : weightDecay,
  };
  const { logits, features, endPoints } = net.build(images, settings);
  const netsOwn = getLosses().slice(before);
  const { AuxLogits } = endPoints;
  const terms = {
    cross_entropy: task.loss(logits, targets, { labelSmoothing }),
    ...(AuxLogits && {
      aux_loss: task.loss(AuxLogits, targets, { labelSmoothing, weights: AUX_WEIGHT, scope: 'aux_loss' }),
    }),
    ...Object.fromEntries(netsOwn.map((loss, i) => [`net_loss_${i + 1}`, loss])),
  };
  return { features, terms };
}
