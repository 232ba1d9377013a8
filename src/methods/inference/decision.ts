import { type OptionReader, readOptions } from "../../core/options.js";

export function readLevel(read: OptionReader<"level">): number {
  const expected = "a confidence level from 0.5 to below 1, such as 0.95 for tests at 5%";
  return (
    read.check<number>("level", expected, (level) => typeof level === "number" && level >= 0.5 && level < 1) ?? 0.95
  );
}

/** `1 - level` as it would be written: 1 - 0.9 falls just short of 0.1, which a bootstrap p-value can equal. */
export function significance(level: number): number {
  return Number((1 - level).toFixed(15));
}

export function readDigits(options: unknown): number {
  return readOptions("toString", options, ["digits"]).integer("digits", { min: 1, max: 17 }) ?? 4;
}
