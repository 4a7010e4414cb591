import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { configSchema, SCHEMA_FILE } from '../../scripts/config-schema.js';

const schema = JSON.parse(readFileSync(SCHEMA_FILE, 'utf8'));
const isValid = new Ajv({ allowUnionTypes: true }).compile(schema);

test('the shipped schema is that of the flags (else: npm run schema)', async () => {
  expect(schema).toEqual(await configSchema());
});

test('the schema takes shared settings and sections', () => {
  const config = {
    engine: 'native',
    'dataset-dir': 'data',
    finetune: { exclude: ['Logits'], 'max-time': '1h', 'learning-rate': 0.01, grayscale: false },
    eval: { 'min-accuracy': 0.8 },
  };
  expect(isValid(config)).toBe(true);
});

test.each([{ stpes: 1 }, { steps: 1.5 }, { engine: 'gpu' }, { eval: { steps: 1 } }, { eval: { 'min-accuracy': 80 } }])(
  'the schema refuses %j',
  (config) => expect(isValid(config)).toBe(false),
);
