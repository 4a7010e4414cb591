import type { Contents } from './checkpoint.js';

export async function asSlimResnet(contents: Contents, _dir: string): Promise<Contents> {
  return contents;
}
