import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { extractArchive } from '../../src/io/archive.js';
import { tarOf, zipOf } from '../support/archives.js';
import { scratch } from '../support/scratch.js';

const FILES = [
  { path: './a/one.txt', data: 'one' },
  { path: 'a/花/two.txt', data: 'two'.repeat(400) },
];
const FORMATS = { tar: tarOf, tgz: (entries) => gzipSync(tarOf(entries)), zip: zipOf };

/** Unpacks two levels down, so that an entry that did escape would still land in the scratch folder. */
function unpack(bytes, options) {
  const top = scratch();
  const [archive, out] = [join(top, 'archive'), join(top, 'inner/out')];
  writeFileSync(archive, bytes);
  const read = (name) => readFileSync(join(out, name), 'utf8');
  const litter = () => readdirSync(top, { recursive: true }).filter((name) => !['archive', 'inner'].includes(name));
  return { done: extractArchive(archive, out, options), out, read, litter };
}

async function expectRefusal(bytes, code, options) {
  const { done, litter } = unpack(bytes, options);
  await expect(done).rejects.toMatchObject({ code, exitCode: 2 });
  expect(litter()).toEqual([]);
}

describe.for(Object.entries(FORMATS))('%s', ([format, pack]) => {
  const link = (path, to) =>
    format === 'zip' ? { path, data: to, mode: 0o120777 } : { path, type: 'SymbolicLink', linkpath: to };

  test('is known by its content, and unpacks', async () => {
    const { done, read } = unpack(pack([...FILES, link('a/link', 'one.txt')]));
    await done;
    expect([read('a/one.txt'), read('a/花/two.txt'), read('a/link')]).toEqual(['one', FILES[1].data, 'one']);
  });

  test('cannot write outside its folder', async () => {
    const elsewhere = scratch();
    for (const path of ['../evil', 'a/../../evil', '..\\evil', join(elsewhere, 'evil')]) {
      await expectRefusal(pack([...FILES, { path, data: 'x' }]), 'archive-unsafe');
    }
    for (const links of [[link('up', '..')], [link('up', elsewhere)], [link('a/top', '..'), link('b', 'a/top/..')]]) {
      await expectRefusal(pack([...links, { path: 'c', data: 'x' }]), 'archive-unsafe');
    }
    expect(readdirSync(elsewhere)).toEqual([]);
  });

  test('makes no link by way of another', async () => {
    const { done, litter } = unpack(pack([link('a/top', '..'), link('b', 'a/top/..'), link('b/evil', 'x')]));
    await expect(done).rejects.toBeInstanceOf(InputError);
    expect(litter()).toEqual([]);
  });

  test('is refused past the limit, and not at it', async () => {
    await expectRefusal(pack(FILES), 'archive-too-large', { maxBytes: 1202 });
    await unpack(pack(FILES), { maxBytes: 1203 }).done;
  });

  test('leaves out what the filter does not want', async () => {
    const { done, out } = unpack(pack(FILES), { filter: (name) => name === 'a/one.txt', maxBytes: 3 });
    await done;
    expect(readdirSync(join(out, 'a'))).toEqual(['one.txt']);
  });

  test('cut off or changed anywhere, gives the right files or a clear error', async () => {
    const whole = pack(FILES);
    const damage = fc.tuple(fc.nat(whole.length - 1), fc.nat(255));
    const property = fc.asyncProperty(damage, fc.boolean(), async ([at, byte], cut) => {
      const { done, out, read, litter } = unpack(cut ? whole.subarray(0, at) : whole.with(at, byte));
      const error = await done.catch((cause) => cause);
      if (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(litter()).toEqual([]);
      } else if (cut || format === 'tgz') expect(read('a/花/two.txt')).toBe(FILES[1].data);
      // A plain tar has no checksum of its files, and a zip none of its names.
      else expect(existsSync(out)).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

test('a huge size is refused from the header alone', async () => {
  await expectRefusal(tarOf([{ path: 'big', size: 2 ** 36 }]), 'archive-too-large');
  await expectRefusal(zipOf([{ path: 'big', size: 2 ** 31 }]), 'archive-too-large', { maxBytes: 2 ** 30 });
});

test('a zip entry with a false size, a wrong checksum or a password is refused', async () => {
  await expectRefusal(zipOf([{ path: 'a', data: Buffer.alloc(1e6), size: 10 }]), 'archive-damaged');
  await expectRefusal(zipOf([{ path: 'a', data: 'x', crc: 1 }]), 'archive-damaged');
  await expectRefusal(zipOf([{ path: 'a', data: 'x', flags: 1 }]), 'archive-unsupported');
});

test('a hard link is copied, counts towards the limit and cannot reach outside', async () => {
  const linked = (linkpath) => tarOf([FILES[0], { path: 'copy', type: 'Link', linkpath }]);
  const { done, read } = unpack(linked('a/one.txt'));
  await done;
  expect(read('copy')).toBe('one');
  await expectRefusal(linked('a/one.txt'), 'archive-too-large', { maxBytes: 5 });
  await expectRefusal(linked('../../archive'), 'archive-unsafe');
});

test('a web page is no archive', () => expectRefusal('<html>'.repeat(200), 'not-an-archive'));
