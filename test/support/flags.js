/** Options as flags. */
export function flagsOf(options) {
  const flag = (key) => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  return Object.entries(options).flatMap(([key, value]) => (value === true ? [flag(key)] : [flag(key), String(value)]));
}
