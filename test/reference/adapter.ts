/**
 * Runs one `op` through the public API and returns the fields that its cases expect, as plain numbers, text and arrays.
 * In `args` each `"$name"` has become a `Curves`, and an object of them `channels`; the other keys are the options of
 * the public function. The runner disposes of those curves, and of whatever is passed through `own`. Adapters
 * also run in a page: no Node built-ins. A new topic is a file in `ops/`, a line in `ops/index.ts`, and its cases in
 * `test/fixtures/reference/`.
 *
 * @example
 * ```ts
 * export const along: Adapters = {
 *   smooth: async ({ x, ...options }, own) => ({ values: await own(await smooth(x, options)).toArray() }),
 * };
 * ```
 */
export type Adapter = (
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- a case file is untyped JSON
  args: Record<string, any>,
  own: <T extends { dispose(): void }>(resource: T) => T,
) => Promise<Record<string, unknown>>;

/** Adapters by the name of their `op`. */
export type Adapters = Record<string, Adapter>;
