import { crc32, deflateRawSync } from 'node:zlib';
import { Header } from 'tar';

/** A tar of `{ path, data }` files, or of entries with any other header fields. Nothing about them is checked. */
export function tarOf(entries) {
  const blocks = entries.flatMap(({ data = '', ...fields }) => {
    const content = Buffer.from(data);
    const header = new Header({ type: 'File', mode: 0o644, size: content.length, ...fields });
    header.encode();
    return [header.block, content, Buffer.alloc(-content.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

function littleEndian(sizes, values) {
  const fields = values.map((value, i) => {
    const bytes = Buffer.alloc(Number(sizes[i]));
    bytes.writeUIntLE(value, 0, bytes.length);
    return bytes;
  });
  return Buffer.concat(fields);
}

/** A zip of `{ path, data }` files, whose `size`, `crc`, `flags` and `mode` may be given falsely. */
export function zipOf(entries) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const { path, data = '', flags = 0, mode = 0o100644, ...claims } of entries) {
    const [name, content] = [Buffer.from(path), Buffer.from(data)];
    const packed = deflateRawSync(content);
    const { size = content.length, crc = crc32(content) } = claims;
    const shared = littleEndian('222444422', [20, flags, 8, 0, crc, packed.length, size, name.length, 0]);
    bodies.push(Buffer.concat([Buffer.from('PK\x03\x04'), shared, name, packed]));
    directory.push(
      Buffer.from('PK\x01\x02\x14\x03'),
      shared,
      littleEndian('22244', [0, 0, 0, mode * 2 ** 16, offset]),
      name,
    );
    offset += bodies.at(-1).length;
  }
  const listing = Buffer.concat(directory);
  const end = littleEndian('2222442', [0, 0, entries.length, entries.length, listing.length, offset, 0]);
  return Buffer.concat([...bodies, listing, Buffer.from('PK\x05\x06'), end]);
}
