import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { run, runQuietly } from "./project.js";

/** TensorFlow.js's typings need `skipLibCheck`, which would hide faults in ours too. */
function checkOurTypings(project: string): void {
  const args = ["tsc", "--noEmit", "--skipLibCheck", "false"];
  const { stdout, error } = spawnSync("npx", args, { cwd: project, encoding: "utf8" });
  assert.ifError(error);
  assert.deepEqual(stdout.match(/^node_modules\/tensorfda\/.*/gm), null);
}

/** Type-checks, as a strict consumer, every TypeScript block of the pages, then runs each. Returns their number. */
export function runExamples(project: string, pages: string[]): number {
  const names = pages.flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(/^```ts\n(.*?)^```$/gms)].map(([, code], index) => {
      const name = `${basename(page, ".md")}-${index + 1}`;
      writeFileSync(join(project, `${name}.ts`), code);
      return name;
    }),
  );
  const compilerOptions = {
    strict: true,
    module: "NodeNext",
    target: "ES2022",
    types: ["node"],
    skipLibCheck: true,
    outDir: "out",
  };
  writeFileSync(
    join(project, "tsconfig.json"),
    JSON.stringify({ compilerOptions, files: names.map((name) => `${name}.ts`) }),
  );
  run(project, "npx", "tsc");
  checkOurTypings(project);
  for (const name of names) {
    const folder = join(project, "out", name);
    mkdirSync(folder);
    runQuietly(folder, "node", `../${name}.js`);
  }
  // The pieces of a tutorial are one program in plain JavaScript.
  const pieces = pages.flatMap((page) => [...readFileSync(page, "utf8").matchAll(/^```js tutorial\n(.*?)^```$/gms)]);
  if (pieces.length > 0) {
    writeFileSync(join(project, "tutorial.mjs"), pieces.map(([, code]) => code).join("\n"));
    assert.match(runQuietly(project, "node", "tutorial.mjs"), /\[ 'winter', 'summer' \]/);
  }
  return names.length + pieces.length;
}
