import * as tensorfda from "../../src/index.js";
import { type Expectation, firstMismatch } from "./compare.js";
import * as topics from "./ops/index.js";

export interface Case {
  name: string;
  op: string;
  args: Record<string, unknown>;
  expect: Record<string, Expectation>;
}

export interface CaseFile {
  inputs: Record<string, { grid: number[]; values: (number | null)[][] }>;
  cases: Case[];
}

const { currentBackend, curves, useBackend } = tensorfda;
const library: Record<string, unknown> = tensorfda;
const adapters = new Map(Object.values(topics).flatMap((topic) => Object.entries(topic)));

const isInput = (value: unknown): value is string => typeof value === "string" && value.startsWith("$");

/** An object of inputs stands for `channels` of them. */
function isChannels(value: unknown): value is Record<string, string> {
  const members = value?.constructor === Object ? Object.values(value) : [];
  return members.length > 0 && members.every(isInput);
}

/** The public function that a case needs and the library lacks. One that lacks only its adapter must fail instead. */
function missingFunction({ op, args }: Case): string | undefined {
  const needed = [...(adapters.has(op) ? [] : [op]), ...(Object.values(args).some(isChannels) ? ["channels"] : [])];
  return needed.find((name) => !(name in library));
}

/** Runs one case on `backend` and says why it fails, or returns `undefined` if it passes. */
export async function runCase(backend: string, inputs: CaseFile["inputs"], spec: Case): Promise<string | undefined> {
  const owned: { dispose(): void }[] = [];
  const own = <T extends { dispose(): void }>(resource: T): T => (owned.push(resource), resource);
  const resolve = async (value: unknown): Promise<unknown> => {
    if (isChannels(value)) {
      const channels = library.channels as (members: object) => Promise<{ dispose(): void }>;
      return own(await channels(await resolveAll(value)));
    }
    if (!isInput(value)) return value;
    const input = inputs[value.slice(1)];
    if (!input) throw new Error(`the file has no input ${value}`);
    return own(curves(input.values, { grid: input.grid }));
  };
  const resolveAll = async (args: object): Promise<Record<string, unknown>> =>
    Object.fromEntries(
      await Promise.all(Object.entries(args).map(async ([name, value]) => [name, await resolve(value)])),
    );
  try {
    const missing = missingFunction(spec);
    if (missing) return `the library has no function ${JSON.stringify(missing)}`;
    const adapter = adapters.get(spec.op);
    if (!adapter) return `the op ${JSON.stringify(spec.op)} has no adapter in test/reference/ops`;
    const fields = Object.entries(spec.expect ?? {});
    if (fields.length === 0) return "the case expects nothing";
    const result = await adapter(await resolveAll(spec.args), own);
    const { name: active } = await currentBackend();
    if (active !== backend) return `it ran on ${active}, not on ${backend}`;
    return (
      fields.flatMap(([field, wanted]) => firstMismatch(field, result[field], wanted) ?? []).join("; ") || undefined
    );
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  } finally {
    for (const resource of owned) resource.dispose();
  }
}

/** Starts the backend and runs each case of each file: one result of `runCase` a case. */
export async function runFiles(backend: string, files: CaseFile[]): Promise<(string | undefined)[][]> {
  const { name } = await useBackend(backend as Parameters<typeof useBackend>[0]);
  const results = [];
  for (const { inputs, cases } of files) {
    const failures = [];
    for (const spec of cases) failures.push(await runCase(name, inputs, spec));
    results.push(failures);
  }
  return results;
}
