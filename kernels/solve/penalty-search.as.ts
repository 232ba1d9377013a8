// `searchPenalty` of penalty-search.ts, for one row. The scratch starts with a header of these float64.
import { doubleAt, setDouble } from "../runtime/wasm/vector.as";

export const RESIDUAL = 0;
export const FREEDOM = 1;
/** The residual and the freedom before the fit's own terms. */
export const SQUARES = 2;
export const POINTS = 3;
/** A row's least-squares line: its value where the trend is 0, and its slope. */
export const LEVEL = 4;
export const SLOPE = 5;
export const HEADER = 6;

/** Fits `k` coefficients with one penalty, and leaves the residual and the freedom in the header. */
type Fit = (scratch: usize, roughness: usize, k: i32, width: i32, logPenalty: f64) => void;

/** The generalised cross-validation score. */
function score(fit: Fit, scratch: usize, roughness: usize, k: i32, width: i32, logPenalty: f64): f64 {
  fit(scratch, roughness, k, width, logPenalty);
  const freedom = max(doubleAt(scratch, FREEDOM), 1e-9);
  return doubleAt(scratch, RESIDUAL) / (freedom * freedom);
}

/** Gives the logarithm of the chosen penalty, and leaves its fit in the scratch. */
export function search(
  fit: Fit,
  scratch: usize,
  roughness: usize,
  k: i32,
  width: i32,
  lowest: f64,
  step: f64,
  count: i32,
): f64 {
  let best = lowest;
  let least = score(fit, scratch, roughness, k, width, best);
  if (count == 1) return best;
  for (let i = 1; i < count; i++) {
    const here = score(fit, scratch, roughness, k, width, lowest + i * step);
    if (here <= least) {
      least = here;
      best = lowest + i * step;
    }
  }
  for (let round = 0, reach = step / 2; round < 3; round++, reach /= 3) {
    const below = score(fit, scratch, roughness, k, width, best - reach);
    const above = score(fit, scratch, roughness, k, width, best + reach);
    const curvature = below - least + (above - least);
    const move = curvature > 0 ? max(-1.0, min(1.0, (below - above) / (2 * curvature))) : Math.sign(below - above);
    best = max(lowest, min(lowest + (count - 1) * step, best + move * reach));
    least = score(fit, scratch, roughness, k, width, best);
  }
  return best;
}

export function storeFit(fits: usize, n: i32, i: i32, scratch: usize, logPenalty: f64, spread: f64): void {
  setDouble(fits, i, logPenalty);
  setDouble(fits, n + i, doubleAt(scratch, RESIDUAL));
  setDouble(fits, 2 * n + i, doubleAt(scratch, FREEDOM));
  setDouble(fits, 3 * n + i, spread);
}
