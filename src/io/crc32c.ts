import { crc32c } from '@node-rs/crc32';

const MASK_DELTA = 0xa282ead8;

/** The CRC32C of `bytes`, rotated and offset as TensorFlow stores it in records and checkpoints. */
export function maskedCrc32c(bytes: Uint8Array): number {
  const crc = crc32c(bytes);
  return (((crc >>> 15) | (crc << 17)) + MASK_DELTA) >>> 0;
}
