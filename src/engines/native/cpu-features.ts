import { readFileSync } from 'node:fs';

/** Whether the CPU multiplies bfloat16 in hardware. Only Linux is asked. */
export function hasBfloat16(): boolean {
  try {
    return /\b(avx512|amx)_bf16\b/.test(readFileSync('/proc/cpuinfo', 'utf8'));
  } catch {
    return false;
  }
}
