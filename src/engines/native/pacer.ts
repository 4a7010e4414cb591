/** Runs of each way before the first choice, and how many times of each are remembered. */
const [TRIALS, MEMORY] = [3, 5];
/** The slower way is tried again this often, since the machine's load changes. */
const RETRY_EVERY = 20;

/**
 * Learns whether a plan is faster with its ops one at a time or side by side. That depends on the net, and on what it
 * costs this machine to wake a core: either way has been seen to win by a fifth. The values are the same.
 */
export class Pacer {
  /** Serial, then concurrent. */
  readonly #times: [number[], number[]] = [[], []];
  #runs = 0;

  constructor(private readonly now: () => number = () => performance.now()) {}

  async run<T>(task: (isSerial: boolean) => Promise<T>): Promise<T> {
    const run = this.#runs++;
    const [serial, concurrent] = this.#times.map(typical);
    const isSerial = run <= 2 * TRIALS ? run % 2 === 1 : serial <= concurrent !== (run % RETRY_EVERY === 0);
    const start = this.now();
    const result = await task(isSerial);
    const times = this.#times[isSerial ? 0 : 1];
    // The first run compiles its kernels.
    if (run > 0 && times.push(this.now() - start) > MEMORY) times.shift();
    return result;
  }
}

function typical(times: readonly number[]): number {
  return times.toSorted((a, b) => a - b)[Math.floor(times.length / 2)];
}
