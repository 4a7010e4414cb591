/** Node has four threads for such work, and a training step must never wait for one. */
const AT_A_TIME = 3;

/** Runs a few tasks at a time. After a failure it starts no more, waits for the rest, and throws the earliest item's. */
export async function eachConcurrently<T>(items: readonly T[], task: (item: T) => Promise<void>): Promise<void> {
  const failures = new Map<number, unknown>();
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < items.length && failures.size === 0) {
      const at = next++;
      await task(items[at]).catch((error) => failures.set(at, error));
    }
  };
  await Promise.all(Array.from({ length: AT_A_TIME }, work));
  if (failures.size > 0) throw failures.get(Math.min(...failures.keys()));
}
