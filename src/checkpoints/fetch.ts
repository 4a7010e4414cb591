import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join, posix, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { extractArchive } from '../io/archive.js';
import { cachePath } from '../io/cache-dir.js';
import { type DownloadOptions, downloadCached, downloadFile } from '../io/download.js';
import { parseUrl } from '../io/download-request.js';
import { dataFileOf, V2_SUFFIX } from './file-names.js';
import { countShards } from './formats/v2.js';

export type FetchOptions = Pick<DownloadOptions, 'reporter' | 'signal'>;

const HUB = 'https://huggingface.co';

function cacheFolder(...key: (string | number)[]): string {
  return cachePath('checkpoints', createHash('sha256').update(key.join('\n')).digest('hex').slice(0, 16));
}

async function downloadOnce(url: string, path: string, options: DownloadOptions): Promise<void> {
  if (!existsSync(path)) await downloadFile(url, path, options);
}

/** Buckets and the hub refuse what does not exist, so as not to tell. */
function isAbsent(error: unknown): error is InputError {
  return error instanceof InputError && /^download-(not-found|refused)$/.test(error.code);
}

/** Unpacks an archive into the cache, once for as long as the archive stays the same. */
export async function unpackCached(archive: string, options: FetchOptions): Promise<string> {
  const { size, mtimeMs } = await stat(archive);
  const folder = cacheFolder(resolve(archive), size, mtimeMs);
  if (!existsSync(folder)) await extractArchive(archive, folder, options);
  return folder;
}

/** Downloads a file into the cache. The address of a V2 checkpoint's prefix, or of any of its files, brings them all. */
export async function downloadFromUrl(address: string, options: FetchOptions): Promise<string> {
  const url = parseUrl(address);
  const remote = url.pathname.replace(V2_SUFFIX, '');
  const at = (pathname: string) => Object.assign(new URL(url), { pathname }).href;
  const prefix = join(cacheFolder(at(remote)), posix.basename(remote).replace(/[^\w.-]|^\.*$/g, '_'));
  const downloadIndex = () => downloadOnce(at(`${remote}.index`), `${prefix}.index`, options);
  if (remote === url.pathname && !existsSync(`${prefix}.index`)) {
    try {
      return await downloadCached(address, options);
    } catch (error) {
      // A prefix is no file.
      if (!isAbsent(error)) throw error;
      await downloadIndex().catch(() => Promise.reject(error));
    }
  }
  await downloadIndex();
  const count = await countShards(prefix);
  for (let shard = 0; shard < count; shard++) {
    await downloadOnce(at(dataFileOf(remote, shard, count)), dataFileOf(prefix, shard, count), options);
  }
  return prefix;
}

/** Downloads the weights and the configuration of `hf:OWNER/NAME[@REVISION]`, and gives the path of the weights. */
export async function downloadFromHub(pointer: string, options: FetchOptions): Promise<string> {
  const [, repository, revision = 'main'] =
    /^hf:(?:\/\/)?(\w[\w.-]*\/\w[\w.-]*)(?:@(\w[\w./-]*))?$/.exec(pointer) ?? [];
  if (!repository) {
    const message = `${pointer} is not the name of a hub model. Write hf:OWNER/NAME, such as hf:timm/resnet18.a1_in1k.`;
    throw new InputError('bad-hub-name', message);
  }
  const { HF_ENDPOINT, HF_TOKEN } = process.env;
  const base = `${(HF_ENDPOINT || HUB).replace(/\/+$/, '')}/${repository}/resolve/${encodeURIComponent(revision)}`;
  const headers: Record<string, string> = HF_TOKEN ? { authorization: `Bearer ${HF_TOKEN}` } : {};
  const folder = cacheFolder(base);
  for (const name of ['config.json', 'model.safetensors']) {
    await downloadOnce(`${base}/${name}`, join(folder, name), { ...options, headers }).catch((cause) => {
      if (!isAbsent(cause)) throw cause;
      const message = `The hub has no ${name} for ${pointer}. Check the name; a private model needs HF_TOKEN.`;
      throw new InputError(cause.code, message, { cause });
    });
  }
  return join(folder, 'model.safetensors');
}
