import { readFileSync } from 'node:fs';

/** Only Linux is asked. */
function hasFlag(flag: RegExp): boolean {
  try {
    return flag.test(readFileSync('/proc/cpuinfo', 'utf8'));
  } catch {
    return false;
  }
}

/** Whether the CPU multiplies bfloat16 in hardware. */
export function hasBfloat16(): boolean {
  return hasFlag(/\b(avx512|amx)_bf16\b/);
}

/** Whether oneDNN has kernels for the CPU that beat TensorFlow's plain ones. */
export function hasAvx2(): boolean {
  return hasFlag(/\bavx2\b/);
}
