// Curves of 8 own times each: the time of each step at two sizes, which should grow as the values do.
import { derive, distances, fitFpca, fromPoints, integrate, nest, smooth, table, unnest } from "tensorfda";
import { seededRandom } from "../src/core/random.js";
import { formatTable } from "../src/core/text-table.js";

async function secondsFor(n: number): Promise<Map<string, number>> {
  const random = seededRandom(1);
  const list = Array.from({ length: n }, () => {
    const [size, grid] = [random.normal(), Float64Array.from({ length: 8 }, random.uniform).sort()];
    return { grid, values: grid.map((t) => size * Math.sin(3 * t) + 0.1 * random.normal()) };
  });
  const seconds = new Map<string, number>();
  async function timed<T>(name: string, work: () => T | Promise<T>): Promise<T> {
    const start = performance.now();
    const result = await work();
    seconds.set(name, (performance.now() - start) / 1000);
    return result;
  }
  const x = await timed("fromPoints", () => fromPoints(list));
  await timed("smooth", () => smooth(x, { span: 0.7 }));
  await timed("derive", () => derive(x));
  await timed("integrate", () => integrate(x));
  await timed("dtw to one curve", async () => (await distances(x, x.take([0]), { metric: "dtw" })).toFloat32Array());
  await timed("smooth FPCA", () => fitFpca(x, { smooth: true }));
  const long = await timed("unnest", () => unnest(table({ id: x.ids, x })));
  await timed("nest", () => nest(long, { id: "id", arg: "arg", value: "x" }));
  return seconds;
}

await secondsFor(10_000);
const [small, large] = [await secondsFor(100_000), await secondsFor(1_000_000)];
const rows = [...small].map(([name, seconds]) => [name, seconds, large.get(name), (large.get(name) ?? NaN) / seconds]);
console.log(formatTable(["seconds", "100,000 curves", "1,000,000", "times as long"], rows, 2));
console.log(`peak ${Math.round(process.resourceUsage().maxRSS / 1024)} MiB`);
