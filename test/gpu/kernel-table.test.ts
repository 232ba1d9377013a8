import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const modules = Object.values(import.meta.glob("../../kernels/**/index.ts", { eager: true }));
const kernels = modules.flatMap((exports) => Object.entries(exports).filter(([, value]) => value?.runsOn));

const WORDS = { webgpu: "WGSL", webgl: "GLSL", portable: "stock", simd: "simd" };

test("docs/backends.md says where each kernel runs", () => {
  const page = readFileSync(new URL("../../docs/backends.md", import.meta.url), "utf8");
  const section = page.split("\n## ").find((text) => text.startsWith("Which kernel runs where"));
  const rows = section.split("\n").filter((line) => line.startsWith("| `"));
  const documented = rows.flatMap((line) => {
    const [names, , ...places] = line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll("`", ""));
    return names.split(", ").map((name) => [name, ...places].join(" "));
  });
  const actual = kernels.map(([name, kernel]) =>
    [name, ...["webgpu", "webgl", "portable"].map((family) => WORDS[kernel.runsOn(family)])].join(" "),
  );
  expect(documented.sort()).toEqual(actual.sort());
});
