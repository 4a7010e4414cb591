import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encodePng } from '../../src/io/png.js';
import { cli } from './cli.js';

export const CLASS_COLOURS = {
  '<img src=x onerror=alert(1)>': [250, 0, 0],
  '=1+1': [0, 250, 0],
  blue: [0, 0, 250],
};

/**
 * Writes `cwd`/data: plain 16-pixel squares, 8 of each class to train on and 4 to validate. One more validation image
 * is red but filed under `blue`, so a net that has learnt the colours makes exactly that mistake.
 */
export async function writeAwkwardDataset(cwd) {
  const save = (split, label, shade, [red, green, blue]) => {
    const data = Uint8Array.from({ length: 16 * 16 * 3 }, (_, i) => [red, green, blue][i % 3] + shade);
    mkdirSync(join(cwd, 'photos', split, label), { recursive: true });
    const png = encodePng({ height: 16, width: 16, channels: 3, data });
    writeFileSync(join(cwd, 'photos', split, label, `${shade}-${red}.png`), png);
  };
  for (const [label, colour] of Object.entries(CLASS_COLOURS)) {
    const dimmed = colour.map((value) => value * 0.8);
    for (let shade = 0; shade < 12; shade++) save(shade % 3 === 1 ? 'validation' : 'train', label, shade, dimmed);
  }
  save('validation', 'blue', 0, [222, 0, 0]);
  const { code, stderr } = await cli(['convert', 'photos', '--dataset-dir', 'data', '--name', 'colours'], { cwd });
  if (code !== 0) throw new Error(stderr);
}
