import { writeFileSync } from 'node:fs';
import { vi } from 'vitest';
// Commands are found by listing their folder, so these come from the build.
import { loadCommand } from '../../dist/cli/command-files.js';
import { resolveSettings } from '../../dist/cli/settings.js';
import { scratch } from './scratch.js';

/** What a command line comes to, in a folder that holds `files` and with the variables of `env`. Nothing is run. */
export async function settingsOf(line, { files = {}, env = {} } = {}) {
  const [name, ...argv] = typeof line === 'string' ? line.split(' ') : line;
  const before = process.cwd();
  process.chdir(scratch());
  try {
    for (const [file, content] of Object.entries(files)) writeFileSync(file, content);
    for (const [variable, value] of Object.entries(env)) vi.stubEnv(variable, value);
    return await resolveSettings(await loadCommand(name), argv);
  } finally {
    vi.unstubAllEnvs();
    process.chdir(before);
  }
}

export async function optionsOf(line, context) {
  return (await settingsOf(line, context)).options;
}
