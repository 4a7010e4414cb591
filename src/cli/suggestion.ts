/** The candidate that `typed` most likely stands for. */
export async function nearest(typed: string, candidates: readonly string[]): Promise<string> {
  const { closest } = await import('fastest-levenshtein');
  const longer = candidates.filter((candidate) => candidate.startsWith(typed));
  return closest(typed, longer.length > 0 ? longer : candidates);
}
