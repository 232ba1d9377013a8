// The metrics written straight from their formulas, sharing nothing with the library.
const sum = (values) => values.reduce((total, value) => total + value, 0);
const over = (x, y, term) => sum(x.map((a, j) => term(a, y[j], j)));
const dot = (x, y) => over(x, y, (a, b) => a * b);
const mean = (x) => sum(x) / x.length;
const shares = (x) => x.map((value) => value / sum(x));
const euclidean = (x, y) => Math.sqrt(over(x, y, (a, b) => (a - b) ** 2));
const manhattan = (x, y) => over(x, y, (a, b) => Math.abs(a - b));
const weight = (t, j) => ((t[j + 1] ?? t[j]) - (t[j - 1] ?? t[j])) / 2;
const lp = (p) => (x, y, t) => over(x, y, (a, b, j) => weight(t, j) * Math.abs(a - b) ** p) ** (1 / p);
const unit = (x) => x.map((value) => value / Math.sqrt(dot(x, x)));
const centred = (x) => x.map((value) => value - mean(x));
const standard = (x) => unit(centred(x)).map((value) => value * Math.sqrt(x.length));
const chord = (x, y) => euclidean(unit(x), unit(y));
const soergel = (x, y) => manhattan(x, y) / over(x, y, (a, b) => Math.max(a, b));

export function dtw(x, y, band = Infinity) {
  let above = [0, ...y.map(() => Infinity)];
  x.forEach((a, i) => {
    const row = [Infinity];
    y.forEach((b, j) =>
      row.push(Math.abs(i - j) > band ? Infinity : (a - b) ** 2 + Math.min(above[j], above[j + 1], row[j])),
    );
    above = row;
  });
  return Math.sqrt(above.at(-1));
}

/** Pairs of a metric and its formula. */
export const FORMULAS = [
  ["l2", lp(2)],
  ["l1", lp(1)],
  [{ name: "lp", p: 3.5 }, lp(3.5)],
  ["euclidean", euclidean],
  ["manhattan", manhattan],
  [{ name: "minkowski", p: 0.5 }, (x, y) => over(x, y, (a, b) => Math.sqrt(Math.abs(a - b))) ** 2],
  ["supremum", (x, y) => Math.max(...x.map((a, j) => Math.abs(a - y[j])))],
  ["zEuclidean", (x, y) => euclidean(standard(x), standard(y))],
  ["cosine", (x, y) => chord(x, y) ** 2 / 2],
  ["angular", (x, y) => (2 * Math.asin(chord(x, y) / 2)) / Math.PI],
  ["chord", chord],
  [
    "correlation",
    (x, y) => Math.min(chord(centred(x), centred(y)), chord(centred(x), centred(y.map((b) => -b)))) ** 2 / 2,
  ],
  ["extendedJaccard", (x, y) => euclidean(x, y) ** 2 / (dot(x, x) + dot(y, y) - dot(x, y))],
  ["extendedDice", (x, y) => euclidean(x, y) ** 2 / (dot(x, x) + dot(y, y))],
  ["canberra", (x, y) => over(x, y, (a, b) => Math.abs(a - b) / Math.abs(a + b))],
  ["divergence", (x, y) => over(x, y, (a, b) => ((a - b) / (a + b)) ** 2)],
  ["brayCurtis", (x, y) => manhattan(x, y) / (sum(x) + sum(y))],
  ["soergel", soergel],
  ["waveHedges", (x, y) => over(x, y, (a, b) => Math.abs(a - b) / Math.max(a, b))],
  ["bhattacharyya", (x, y) => euclidean(x.map(Math.sqrt), y.map(Math.sqrt))],
  ["whittaker", (x, y) => manhattan(shares(x), shares(y)) / 2],
  ["hellinger", (x, y) => euclidean(shares(x).map(Math.sqrt), shares(y).map(Math.sqrt))],
  ["mean", (x, y) => Math.abs(mean(x) - mean(y))],
  ["globalMax", (x, y) => Math.abs(Math.max(...x) - Math.max(...y))],
  [{ name: "dtw", window: 0.2 }, (x, y) => dtw(x, y, Math.floor(0.2 * x.length))],
];

export const kullback = (x, y) => over(shares(x), shares(y), (p, q) => (p === 0 ? 0 : p * Math.log(p / q)));

export const matrixBy = (formula, xs, ys, grid) => xs.map((x) => ys.map((y) => formula(x, y, grid)));

/** The rows of the `k` nearest, ties to the earlier. */
export function nearestBy(formula, training, query, k, grid) {
  const distances = training.map((x) => formula(x, query, grid));
  return [...distances.keys()].sort((a, b) => distances[a] - distances[b] || a - b).slice(0, k);
}
