import { TensorFdaError } from "../../kernels/runtime/error.js";
import { escapeControls } from "../core/options.js";

type Choice = string | number | boolean;

/** An option as every message about a table or a file spells it: `{ decimal: "," } or { decimal: "." }`. */
export function advise(option: string, ...choices: readonly (Choice | readonly string[])[]): string {
  return choices.map((choice) => `{ ${option}: ${escapeControls(JSON.stringify(choice))} }`).join(" or ");
}

/** A file that can be read in more than one way. The cause lets a program offer the choices. */
export function ambiguous(caller: string, problem: string, option: string, choices: readonly Choice[]): TensorFdaError {
  const message = `${problem}; pass ${advise(option, ...choices)}`;
  return new TensorFdaError("AMBIGUOUS_FILE", caller, message, { cause: { option, choices } });
}

/** The same message for the command, which has a flag for each option. Users' text is quoted, so it never matches. */
export function adviceAsFlags(message: string): string {
  const textOrOption =
    /"(?:[^"\\]|\\.)*"|\{ (\w+): ("(?:[^"\\]|\\.)*"|true|false|\d+|\[(?:"(?:[^"\\]|\\.)*",?)+\]) \}/g;
  return message.replace(textOrOption, (whole, option?: string, value?: string) => {
    if (option === undefined) return whole;
    const flag = option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    if (value === "true" || value === "false") return value === "true" ? `--${flag}` : `--no-${flag}`;
    const items = value?.match(/"(?:[^"\\]|\\.)*"|\d+/g) ?? [];
    // A shell would expand the dollar of growth$hgtm between double quotes.
    const typed = (item: string): string =>
      /^"[^'\\]*[$`!][^'\\]*"$/.test(item) ? `'${item.slice(1, -1)}'` : item.replace(/^"([\w-]+)"$/, "$1");
    return items.map((item) => `--${flag} ${typed(item)}`).join(" ");
  });
}
