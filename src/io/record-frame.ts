import { maskedCrc32c } from './crc32c.js';

/** A record starts with its length (64 bits) and that length's checksum. */
export const RECORD_HEADER_BYTES = 12;
/** A record ends with the checksum of its data. */
export const RECORD_FOOTER_BYTES = 4;

/** Wraps `data` as one record of a TFRecord or event file. */
export function frameRecord(data: Uint8Array): Uint8Array {
  const record = Buffer.allocUnsafe(RECORD_HEADER_BYTES + data.length + RECORD_FOOTER_BYTES);
  record.writeBigUInt64LE(BigInt(data.length), 0);
  record.writeUInt32LE(maskedCrc32c(record.subarray(0, 8)), 8);
  record.set(data, RECORD_HEADER_BYTES);
  record.writeUInt32LE(maskedCrc32c(data), RECORD_HEADER_BYTES + data.length);
  return record;
}

/** The length of the data whose header starts at `at`, or undefined where the header fails its checksum. */
export function recordLengthAt(bytes: Buffer, at: number): number | undefined {
  if (maskedCrc32c(bytes.subarray(at, at + 8)) !== bytes.readUInt32LE(at + 8)) return undefined;
  return bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;
}
