import { bandWidth, type ElasticRecurrence, elasticSteps, LONGEST_STEP, type Recurrence } from "./recurrences.js";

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
  const unreachable = { cost: Infinity, deviation: 0, points: 0 };
  const row = Array.from(y, () => unreachable);
  for (let i = 0; i < x.length; i++) {
    let diagonal = i === 0 ? { ...unreachable, cost: 0 } : unreachable;
    for (let j = 0; j < y.length; j++) {
      const gap = Math.abs(x[i] - y[j]);
      let [best, cost] = [diagonal, diagonal.cost + 2 * gap];
      for (const side of [j > 0 ? row[j - 1] : unreachable, row[j]]) {
        if (side.cost + gap < cost) [best, cost] = [side, side.cost + gap];
      }
      diagonal = row[j];
      row[j] = { cost, deviation: best.deviation + Math.abs(i - j), points: best.points + 1 };
    }
  }
  return row[y.length - 1].deviation / row[y.length - 1].points;
}

function elastic(x: Sequence, y: Sequence, { lambda, amplitudeWeight, phaseWeight }: ElasticRecurrence): number {
  const m = x.length;
  const steps = elasticSteps(m);
  const cell = (i: number, j: number): number => (i % (LONGEST_STEP + 1)) * m + j;
  const costs = new Float64Array((LONGEST_STEP + 1) * m).fill(Infinity);
  const roughnesses = new Float64Array(costs.length);
  costs[0] = 0;
  for (let i = 1; i < m; i++) {
    costs.fill(Infinity, cell(i, 0), cell(i, m));
    for (let j = 1; j < m; j++) {
      let least = Infinity;
      for (const step of steps) {
        const fromI = i - step.across;
        const fromJ = j - step.along;
        if (fromI < 0 || fromJ < 0 || costs[cell(fromI, fromJ)] === Infinity) continue;
        let cost = costs[cell(fromI, fromJ)];
        for (const { xAt, yAt, x0, x1, y0, y1 } of step.nodes) {
          cost +=
            (x0 * x[fromI + xAt] + x1 * x[fromI + xAt + 1] - (y0 * y[fromJ + yAt] + y1 * y[fromJ + yAt + 1])) ** 2;
        }
        const roughness = roughnesses[cell(fromI, fromJ)] + step.roughness;
        if (cost + lambda * roughness >= least) continue;
        least = cost + lambda * roughness;
        costs[cell(i, j)] = cost;
        roughnesses[cell(i, j)] = roughness;
      }
    }
  }
  const end = cell(m - 1, m - 1);
  return amplitudeWeight * Math.sqrt(costs[end]) + phaseWeight * 2 * Math.asin(Math.sqrt(roughnesses[end]) / 2);
}

/** One distance, in float64. */
export function warpPair(x: Sequence, y: Sequence, recurrence: Recurrence): number {
  if (recurrence.kind === "dtw") return dtw(x, y, recurrence.window);
  return recurrence.kind === "path" ? pathDeviation(x, y) : elastic(x, y, recurrence);
}
