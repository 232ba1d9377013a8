import { TensorFdaError } from "tensorfda";
import { READ_LABELS, signName } from "./read-labels.js";

// The library speaks to programmers. Here its advice names the controls of this page.

const REWORDINGS: readonly (readonly [RegExp, string])[] = [
  [/set heteroscedastic: false/, "set Variances to Equal"],
  [/\bk is\b/, "The number asked for is"],
  [/\bcomponents is\b/, "Components is"],
  [/lower k\b/, "ask for fewer"],
  [/lower folds/, "lower Folds"],
  [/lower projections/, "lower Projections"],
  [/(?<=[Ll]eave (?:it|them) out) with take/, "of the file"],
  [/use method: "depth"/, "set Method to Band depth"],
  [/, or raise iterations| Raise iterations to let them settle\./, ""],
  [/, or use scaleRange/, ""],
  [
    /[Ff]ill the gaps with interpolate(?:, or zoom in)?|[Ii]nterpolate onto a (?:common|finer) grid/,
    "try Smoothing: Sparse curves",
  ],
  [/(?:[Rr]aise [^.]*, or )?pool sparse curves with fitFpca\(x, \{ smooth: true \}\)/, "try Smoothing: Sparse curves"],
];

/** Users' text is quoted, so matching quotes first leaves it alone. */
const QUOTED = /"(?:[^"\\]|\\.)*"/.source;
const PHRASES = new RegExp([QUOTED, ...REWORDINGS.map(([phrase]) => `(${phrase.source})`)].join("|"), "g");
const OPTIONS = new RegExp(`${QUOTED}|(?:pass )?\\{ (\\w+): (${QUOTED}|\\w+|\\[(?:${QUOTED},?)+\\]) \\}`, "g");
/** Advice that is left and names a function or an option is of no use here. */
const CALL = /\w\(|\{ \w+:|\b[a-z]+[A-Z]\w+\b|\binterpolate\b/;

export function forThePage(message: string): string {
  const reworded = message
    .replace(OPTIONS, (whole, option?: string, value = "") => {
      const label = READ_LABELS.get(option ?? "");
      return label ? `set “${label}” to ${signName(JSON.parse(value as string))} under Reading options` : whole;
    })
    .replace(
      PHRASES,
      (whole, ...groups: unknown[]) => REWORDINGS.find((_, at) => groups[at] !== undefined)?.[1] ?? whole,
    );
  const [problem, ...advice] = reworded.match(new RegExp(`(?:${QUOTED}|[^;.]|[;.](?! ))+[;.]? ?`, "g")) ?? [""];
  const kept = advice.filter((part) => !CALL.test(part.replace(new RegExp(QUOTED, "g"), "")));
  return (problem + kept.join(""))
    .replace(/[;.]? ?$/, ".")
    .replace(/(?<=^|\. )(?:try|set|the|it|there|a|no)\b/g, (word) => word[0].toUpperCase() + word.slice(1));
}

export function describeError(error: unknown): string {
  if (!(error instanceof TensorFdaError)) return error instanceof Error ? error.message : String(error);
  return forThePage(error.message.slice(error.message.indexOf(": ") + 2));
}
