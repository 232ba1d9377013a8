import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable, Writable } from "node:stream";
import { afterAll, expect } from "vitest";
import { run } from "../../src/cli/run.js";
import { plots } from "../methods/inference/anova-data.js";

/** Runs the command in this process. */
export async function tensorfda(args, { input = "", isTTY = false } = {}) {
  const written = { stdout: "", stderr: "" };
  const sink = (name) =>
    new Writable({
      write(chunk, _, done) {
        written[name] += chunk;
        done();
      },
    });
  const streams = {
    stdin: Readable.from([input]),
    stdout: sink("stdout"),
    stderr: Object.assign(sink("stderr"), { isTTY }),
  };
  return { status: await run(args, streams), ...written };
}

export async function output(args, options?) {
  const { status, stdout, stderr } = await tensorfda(args, options);
  expect(status, stderr).toBe(0);
  return stdout;
}

export const json = async (args, options?) => JSON.parse(await output([...args, "--json"], options));

/** Names files in a folder that goes when the test file ends, and writes them if given their content. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "tensorfda-cli-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name, content?) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

/** The curves of `plots`, with their wide CSV. */
export function plotsCsv(options) {
  const { rows, data } = plots({ effect: 1.5, ...options });
  const header = ["soil", "water", "age", ...rows[0].map((_, j) => `x_${j + 1}`)];
  const lines = rows.map((row, i) => [data.soil[i], data.water[i], data.age[i], ...row]);
  return { rows, data, text: `${[header, ...lines].join("\n")}\n` };
}
