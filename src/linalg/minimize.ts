import type { KernelContext } from "../../kernels/runtime/context.js";

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Golden-section search for the minimum of a function that has one between `low` and `high`. */
export function minimizeOn(
  f: (point: number) => number,
  low: number,
  high: number,
  tolerance: number,
): { point: number; value: number } {
  let [left, right] = [high - GOLDEN * (high - low), low + GOLDEN * (high - low)];
  let [atLeft, atRight] = [f(left), f(right)];
  while (high - low > tolerance) {
    if (atLeft < atRight) {
      [high, right, atRight] = [right, left, atLeft];
      atLeft = f((left = high - GOLDEN * (high - low)));
    } else {
      [low, left, atLeft] = [left, right, atRight];
      atRight = f((right = low + GOLDEN * (high - low)));
    }
  }
  return atLeft < atRight ? { point: left, value: atLeft } : { point: right, value: atRight };
}

const MOST_STEPS = 2000;

/** The simplex method of Nelder and Mead (1965), for a few parameters. It stops when the simplex is within `tolerance`. */
export async function minimizeFrom(
  context: KernelContext,
  f: (point: number[]) => number,
  start: number[],
  step: number,
  tolerance: number,
): Promise<number[]> {
  const at = (point: number[]): { point: number[]; value: number } => ({ point, value: f(point) });
  let simplex = [start, ...start.map((_, a) => start.map((value, b) => value + (a === b ? step : 0)))].map(at);
  const last = start.length;
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    simplex.sort((a, b) => a.value - b.value);
    const [best, worst] = [simplex[0], simplex[last]];
    if (
      simplex.every(({ point }) =>
        point.every((value, a) => Math.abs(value - best.point[a]) <= tolerance * (1 + Math.abs(value))),
      )
    )
      break;
    const center = start.map((_, a) => simplex.slice(0, last).reduce((sum, { point }) => sum + point[a] / last, 0));
    const beyond = (factor: number): typeof best =>
      at(center.map((value, a) => value + factor * (value - worst.point[a])));
    let next = beyond(1);
    if (next.value < best.value) next = [next, beyond(2)].reduce((a, b) => (b.value < a.value ? b : a));
    else if (next.value >= simplex[last - 1].value) next = beyond(next.value < worst.value ? 0.5 : -0.5);
    if (next.value < worst.value) simplex[last] = next;
    else simplex = simplex.map(({ point }) => at(point.map((value, a) => (value + best.point[a]) / 2)));
    await context.checkpoint();
  }
  return simplex[0].point;
}
