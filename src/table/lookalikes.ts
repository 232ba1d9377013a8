import type { Job } from "../core/job.js";
import { show } from "../core/options.js";
import type { ScalarColumn } from "./column.js";

const IRREGULAR = /[^ -~]|^ | $| {2}/;
/** A column with more distinct labels is compared only up to these. */
const MOST_LABELS = 2 ** 18;

function asSeen(label: string): string {
  return label
    .normalize("NFKC")
    .replace(/[\p{Cf}\p{Variation_Selector}]/gu, "")
    .replace(/[\u2010-\u2013\u2212]/g, "-")
    .replace(/\s+/g, " ")
    .trim();
}

function spelt(label: string): string {
  return show(label).replace(/[^ -~]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Tells of two labels that look the same but are not, as where one has a no-break space. */
export function noteLookalikes(job: Job, name: string, column: ScalarColumn): void {
  if (column.type !== "string") return;
  const labels = new Set<string>();
  for (const label of column.values) if (label !== null && labels.add(label).size >= MOST_LABELS) break;
  const seen = new Map<string, string>();
  for (const label of labels) {
    if (!IRREGULAR.test(label)) continue;
    const look = asSeen(label);
    const twin = seen.get(look) ?? (look !== label && labels.has(look) ? look : undefined);
    seen.set(look, label);
    if (twin === undefined) continue;
    const both = `${spelt(twin)} and ${spelt(label)}`;
    return job.note(
      `In column ${show(name)}, ${both} look alike but count as two labels; if they are one, retype either.`,
    );
  }
}
