import { addToCollection, GraphKeys, getCollection, graphError } from '../graph/graph.js';
import { addN, identity } from '../graph/ops/index.js';
import { Tensor } from '../graph/tensor.js';

/** Makes a scalar of your own part of `getTotalLoss`. */
export function addLoss(loss: Tensor, collection: string | null = GraphKeys.losses): void {
  if (!(loss instanceof Tensor) || loss.rank > 0) {
    throw graphError(`addLoss: a loss must be a scalar, not ${loss}. Take its mean, or use computeWeightedLoss.`);
  }
  if (collection !== null) addToCollection(collection, loss);
}

/** The losses added so far, or those whose name starts with `scope`. */
export function getLosses(scope = '', collection: string = GraphKeys.losses): Tensor[] {
  return getCollection(collection).filter(({ name }) => name.startsWith(scope));
}

/** The penalties of the variables that have a regularizer, or of those whose name starts with `scope`. */
export function getRegularizationLosses(scope?: string): Tensor[] {
  return getLosses(scope, GraphKeys.regularizationLosses);
}

/** The sum of the losses and the regularization losses. */
export function getTotalLoss(
  options: { readonly addRegularizationLosses?: boolean; readonly scope?: string; readonly name?: string } = {},
): Tensor {
  const { addRegularizationLosses = true, scope, name = 'total_loss' } = options;
  const own = getLosses(scope);
  if (own.length === 0) {
    throw graphError(
      `getTotalLoss: no loss has been added${scope ? ` under ${scope}` : ''}. Build one, or use addLoss.`,
    );
  }
  return identity(addN([...own, ...(addRegularizationLosses ? getRegularizationLosses(scope) : [])]), { name });
}
