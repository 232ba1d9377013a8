import {
  bandWidth,
  type ElasticRecurrence,
  elasticSteps,
  PATH_TOLERANCE,
  type Recurrence,
  TIE_PENALTY,
} from "./recurrences.js";

type Sequence = ArrayLike<number>;

function dtw(x: Sequence, y: Sequence, window: number): number {
  const band = bandWidth(window, x.length, y.length);
  const costs = new Float64Array(y.length).fill(Infinity);
  for (let i = 0; i < x.length; i++) {
    const first = Math.max(0, i - band);
    let diagonal = i === 0 ? 0 : first > 0 ? costs[first - 1] : Infinity;
    let left = Infinity;
    for (let j = first; j < Math.min(y.length, i + band + 1); j++) {
      left = (x[i] - y[j]) ** 2 + Math.min(diagonal, costs[j], left);
      diagonal = costs[j];
      costs[j] = left;
    }
  }
  return Math.sqrt(costs[y.length - 1]);
}

function pathDeviation(x: Sequence, y: Sequence): number {
  const tolerance = PATH_TOLERANCE[x instanceof Float32Array ? "float32" : "float64"];
  const unreachable = { cost: Infinity, deviation: 0, points: 0 };
  const row = Array.from(y, () => unreachable);
  for (let i = 0; i < x.length; i++) {
    let diagonal = i === 0 ? { ...unreachable, cost: 0 } : unreachable;
    for (let j = 0; j < y.length; j++) {
      const gap = Math.abs(x[i] - y[j]);
      const [left, up] = [j > 0 ? row[j - 1] : unreachable, row[j]];
      const [viaDiagonal, viaSide] = [diagonal.cost + 2 * gap, Math.min(left.cost, up.cost) + gap];
      const cost = Math.min(viaDiagonal, viaSide);
      const slack = tolerance * (cost + 2 * (Math.abs(x[i]) + Math.abs(y[j])));
      const isTied = Math.abs(left.cost - up.cost) <= slack;
      const upWins = isTied ? (up.deviation - left.deviation || up.points - left.points) < 0 : up.cost < left.cost;
      const best = viaDiagonal <= viaSide + slack ? diagonal : upWins ? up : left;
      diagonal = row[j];
      row[j] = { cost, deviation: best.deviation + Math.abs(i - j), points: best.points + 1 };
    }
  }
  return row[y.length - 1].deviation / row[y.length - 1].points;
}

function norm(x: Sequence): number {
  let sum = -(x[0] ** 2 + x[x.length - 1] ** 2) / 2;
  for (let j = 0; j < x.length; j++) sum += x[j] ** 2;
  return Math.sqrt(sum / (x.length - 1));
}

/** The elastic distance, and the warping of `second` at each point of the grid. */
export function elasticPair(
  first: Sequence,
  second: Sequence,
  recurrence: ElasticRecurrence,
): { distance: number; warp: Float64Array } {
  const m = first.length;
  const [a, b] = [norm(first), norm(second)];
  const x = Float64Array.from(first, (value) => (a * b > 0 ? value / a : 0));
  const y = Float64Array.from(second, (value) => (a * b > 0 ? value / b : 0));
  const penalty = TIE_PENALTY + (a * b > 0 ? Math.min(1e30, recurrence.lambda / (a * b)) : 0);
  const steps = elasticSteps(m);
  const stepCost = (step: number, i: number, j: number): number => {
    let cost = 0;
    for (const { xAt, yAt, x0, x1, y0, y1 } of steps[step].nodes) {
      cost += (x0 * x[i + xAt] + x1 * x[i + xAt + 1] - (y0 * y[j + yAt] + y1 * y[j + yAt + 1])) ** 2;
    }
    return cost;
  };

  const totals = new Float64Array(m * m).fill(Infinity, 1);
  const choices = new Uint8Array(m * m);
  for (let cell = m; cell < m * m; cell++) {
    steps.forEach(({ across, along, roughness }, step) => {
      const [i, j] = [Math.floor(cell / m) - across, (cell % m) - along];
      if (i < 0 || j < 0 || totals[i * m + j] >= totals[cell]) return;
      const total = totals[i * m + j] + stepCost(step, i, j) + penalty * roughness;
      if (total < totals[cell]) [totals[cell], choices[cell]] = [total, step];
    });
  }

  const warp = new Float64Array(m).fill(1);
  let [cost, roughness] = [0, 0];
  for (let [i, j] = [m - 1, m - 1]; i > 0 && j > 0;) {
    const step = choices[i * m + j];
    const { across, along } = steps[step];
    [i, j] = [i - across, j - along];
    cost += stepCost(step, i, j);
    roughness += steps[step].roughness;
    for (let k = 0; k < across; k++) warp[i + k] = (j + (k * along) / across) / (m - 1);
  }
  const [amplitude, phase] = [Math.sqrt((a - b) ** 2 + a * b * cost), 2 * Math.asin(Math.sqrt(roughness) / 2)];
  return { distance: recurrence.amplitudeWeight * amplitude + recurrence.phaseWeight * phase, warp };
}

/** One distance, in float64. */
export function warpPair(x: Sequence, y: Sequence, recurrence: Recurrence): number {
  if (recurrence.kind === "dtw") return dtw(x, y, recurrence.window);
  return recurrence.kind === "path" ? pathDeviation(x, y) : elasticPair(x, y, recurrence).distance;
}
