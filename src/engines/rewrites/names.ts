export const REWRITE_NAMES = [] as const;
