// Writes the JSON schema of slimts.yaml from the flags of the built commands: npm run schema
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { allFlags } from '../dist/cli/command-files.js';

export const SCHEMA_FILE = fileURLToPath(new URL('../slimts.schema.json', import.meta.url));

function valueSchema(flag) {
  if (flag.type === 'boolean') return { type: 'boolean' };
  if (flag.multiple) return { type: ['string', 'array'], items: { type: 'string' } };
  return flag.schema ?? (flag.options ? { enum: flag.options } : { type: 'string' });
}

export async function configSchema() {
  const definitions = {};
  const sections = {};
  /** For each key, the definitions that commands give it, by their content. */
  const meanings = {};
  for (const [command, flags] of await allFlags()) {
    const section = command.replaceAll(' ', '-');
    const properties = {};
    for (const [name, flag] of Object.entries(flags).filter(([name]) => name !== 'config')) {
      const definition = { description: flag.summary ?? flag.description, ...valueSchema(flag) };
      const content = JSON.stringify(definition);
      meanings[name] ??= new Map();
      if (!meanings[name].has(content)) {
        const id = meanings[name].size === 0 ? name : `${name}.${section}`;
        definitions[id] = definition;
        meanings[name].set(content, { $ref: `#/definitions/${id}` });
      }
      properties[name] = meanings[name].get(content);
    }
    const description = `Settings for "slimts ${command}" alone.`;
    sections[section] = { description, type: 'object', properties, additionalProperties: false };
  }
  const properties = { $schema: { type: 'string' } };
  for (const key of [...new Set([...Object.keys(meanings), ...Object.keys(sections)])].sort()) {
    const choices = [...(meanings[key]?.values() ?? []), ...(key in sections ? [sections[key]] : [])];
    properties[key] = choices.length === 1 ? choices[0] : { anyOf: choices };
  }
  const head = { $schema: 'http://json-schema.org/draft-07/schema#', title: 'Settings of slimts', type: 'object' };
  return JSON.parse(JSON.stringify({ ...head, properties, additionalProperties: false, definitions }));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(SCHEMA_FILE, JSON.stringify(await configSchema()));
}
