import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeFolder } from '../../src/io/make-folder.js';
import { scratch } from '../support/scratch.js';

test('makes the parents too, and takes a folder that is there', () => {
  const path = join(scratch(), 'a/b/c');
  makeFolder(path);
  makeFolder(path);
  expect(statSync(path).isDirectory()).toBe(true);
});

test('names the outermost folder that it made, if any', () => {
  const root = scratch();
  expect(makeFolder(join(root, 'a/b/c'))).toBe(join(root, 'a'));
  expect(makeFolder(join(root, 'a/b/d'))).toBe(join(root, 'a/b/d'));
  expect(makeFolder(join(root, 'a/b'))).toBeUndefined();
});

test.runIf(process.platform !== 'win32')('gives the mode to each folder that it makes', () => {
  const root = scratch();
  makeFolder(join(root, 'a/b'), 0o700);
  expect(['a', 'a/b'].map((path) => statSync(join(root, path)).mode & 0o777)).toEqual([0o700, 0o700]);
});

test('fails where a file is in the way', () => {
  const file = join(scratch(), 'file');
  writeFileSync(file, '');
  expect(() => makeFolder(file)).toThrow('EEXIST');
  expect(() => makeFolder(join(file, 'a/b'))).toThrow('ENOTDIR');
});

test.runIf(process.platform === 'linux')('fails, and does not hang, under a folder that takes no children', () => {
  expect(() => makeFolder('/proc/none/run')).toThrow('ENOENT');
});
