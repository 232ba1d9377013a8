import { LIMITS, type Reading } from "../reading.js";

/** Visits each line that is not empty, trimmed and with its number from 1, of a format that is held whole. */
export async function visitLines(
  reading: Reading,
  blocks: AsyncIterable<string>,
  visit: (text: string, line: number) => void,
): Promise<void> {
  let [pending, line, size] = ["", 0, 0];
  const add = (given: string): void => {
    const text = given.trim();
    line++;
    if (text !== "") visit(text, line);
  };
  for await (const block of blocks) {
    reading.assertBytes((size += block.length), LIMITS.wholeBytes);
    const lines = (pending + block).split(/\r\n|\n|\r(?!$)/);
    pending = lines.pop() ?? "";
    lines.forEach(add);
    await reading.job.checkpoint();
  }
  add(pending);
}
