import { InputError } from '../errors.js';
import { HEAD_ALIAS, hasScope, nearestScopes } from './scopes.js';

export interface Mismatch {
  readonly name: string;
  readonly stored: readonly number[];
  readonly wanted: readonly number[];
}

interface Advice {
  readonly headScopes?: readonly string[];
  readonly isInference?: boolean;
}

/** Head scopes that need no word from the registry. */
const USUAL_HEADS = ['Logits', 'AuxLogits', 'logits'];
const MISSING_SHOWN = 8;

/** Lists every mismatch, with the `--exclude` that cures them all. */
export function mismatchError(
  path: string,
  mismatches: readonly Mismatch[],
  { headScopes, isInference }: Advice = {},
): InputError {
  const inHead = ({ name }: Mismatch) => (headScopes ?? USUAL_HEADS).some((scope) => hasScope(name, scope));
  const lines = mismatches.map(
    ({ name, stored, wanted }) => `${name} is [${stored}] in the checkpoint but [${wanted}] here.`,
  );
  const scopes = mismatches.map((each) => (headScopes && inHead(each) ? HEAD_ALIAS : layerOf(each.name)));
  const exclude = `--exclude ${[...new Set(scopes)].join(',')}`;
  const classes = mismatches.find((each) => inHead(each) && each.stored.at(-1) !== each.wanted.at(-1));
  const [stored, wanted] = [classes?.stored.at(-1), classes?.wanted.at(-1)];
  const advice = [
    classes && `The checkpoint has ${stored} classes and this dataset has ${wanted}.`,
    stored === 1000 && wanted === 1001 && 'These weights have no background class: to keep them add --labels-offset 1.',
    stored === 1001 && wanted === 1000 && 'These weights count from a background class 0: drop any --labels-offset.',
    mismatches.every(inHead)
      ? `Add ${exclude} to train a new head.`
      : `Check --model and --image-size, or add ${exclude} to train those layers afresh.`,
  ];
  const message = [
    `${path} does not fit this model.`,
    ...lines,
    isInference ? 'Check --model and --image-size.' : advice.filter(Boolean).join(' '),
  ].join('\n');
  return new InputError('shape-mismatch', message);
}

export function missingError(
  path: string,
  missing: readonly string[],
  stored: Iterable<string>,
  { isInference }: Advice = {},
): InputError {
  const more = missing.length > MISSING_SHOWN ? ` and ${missing.length - MISSING_SHOWN} more` : '';
  const layers = [...new Set(missing.map(layerOf))];
  const exclude = layers.length > MISSING_SHOWN ? '' : `, add --exclude ${layers.join(',')}`;
  const cure = isInference ? '' : `${exclude}, or pass --ignore-missing-vars to start them afresh`;
  return new InputError(
    'variables-missing',
    `${path} lacks ${missing.slice(0, MISSING_SHOWN).join(', ')}${more}. The nearest name it has is ` +
      `${nearestScopes([...stored], missing[0])[0] ?? 'none'}. Check --model${cure}.`,
  );
}

/** The scope of the layer that owns a variable, its batch norm included. */
function layerOf(name: string): string {
  return name.replace(/(\/BatchNorm)?\/[^/]+$/, '');
}
