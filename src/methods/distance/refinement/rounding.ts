/** Float32's unit roundoff: the relative error of one rounding. */
export const UNIT_ROUNDOFF = 2 ** -24;

/**
 * How far a kernel's result for one row, its key, may lie from the true one. The key to the power `1 / power` is off
 * by at most `root`; besides, the key itself is off by at most `absolute + relative * key`, and anything above
 * `ceiling` is only known to be large.
 */
export interface KeyError {
  power: number;
  root: number;
  absolute: number;
  relative: number;
  ceiling: number;
}

/** These bounds are worst cases: errors that do not all point one way are some 30 times smaller. */
const ROOT_MARGIN = 1000;
const ABSOLUTE_MARGIN = 200;

/** Keys below this are too close to their rounding error, and are recomputed in float64. */
export function leastAccurateKey({ power, root, absolute }: KeyError): number {
  return Math.max((ROOT_MARGIN * root) ** power, ABSOLUTE_MARGIN * absolute);
}

export function isAccurate(key: number, floor: number, ceiling: number): boolean {
  return key >= floor && key <= ceiling;
}

export function leastTrueKey(key: number, { power, root, absolute, relative, ceiling }: KeyError): number {
  if (Number.isNaN(key)) return 0;
  const least = Math.max(0, Math.min(key, ceiling) * (1 - relative) - absolute);
  return power === 1 ? Math.max(0, least - root) : Math.max(0, least ** (1 / power) - root) ** power;
}

export function greatestTrueKey(key: number, { power, root, absolute, relative, ceiling }: KeyError): number {
  if (!(key <= ceiling)) return Infinity;
  const greatest = key * (1 + relative) + absolute;
  return power === 1 ? greatest + root : (greatest ** (1 / power) + root) ** power;
}

/** The relative error of a float32 sum of `terms` terms, none negative. */
export function sumError(terms: number): number {
  return UNIT_ROUNDOFF * (terms / 2 + 64);
}

/** Safely below the largest float32. */
export const LARGEST_KEY = 1e30;
