import { latin1 } from "./bytes.js";
import type { FileFormat } from "./options.js";
import type { Reading } from "./reading.js";
import type { ReadReport } from "./report.js";
import { markedEncoding } from "./text/decode.js";

/** What the first bytes of a file show. A zip archive may be a workbook; `"text"` is any of the text formats. */
type Container = NonNullable<ReadReport["compression"]> | Exclude<FileFormat, "xlsx" | TextFormat> | "text";

const TEXT_FORMATS = ["csv", "json", "jsonl", "ts", "arff", "jcamp"] as const;
type TextFormat = (typeof TEXT_FORMATS)[number];

export const HEAD_BYTES = 1024;

/* eslint-disable no-control-regex -- magic numbers are bytes */
const MAGIC: [RegExp, Container][] = [
  [/^\x1f\x8b/, "gzip"],
  [/^BZh[1-9](?:1AY&SY|\x17rE8P)/, "bzip2"],
  [/^\xfd7zXZ\0/, "xz"],
  [/^PK(?:\x03\x04|\x05\x06)/, "zip"],
  [/^PAR1[\0-\x08\x0e-\x1f]/, "parquet"],
  [/^(?:ARROW1\0|\xff\xff\xff\xff)/, "arrow"],
  [/^\x93NUMPY/, "npy"],
  [/^(?:MATLAB 5\.0|[^]{124}(?:\0\x01IM|\x01\0MI))/, "mat"],
  [/^(?:RD[XAB][23]\r?\n|X\n\0\0\0|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n)/, "r"],
];

const FOREIGN: [RegExp, string][] = [
  [/^\xd0\xcf\x11\xe0/, "an old (.xls) or password-protected Excel workbook; save it as .xlsx or CSV"],
  [/^MATLAB 7\.3/, "a MATLAB 7.3 file, which is HDF5; save it again in MATLAB with save(name, '-v7')"],
  [/^(?:[^]{512})?\x89HDF/, "an HDF5 or NetCDF-4 file; export its arrays with numpy.savez, or as CSV or Parquet"],
  [/^CDF[\x01\x02\x05]/, "a NetCDF file; export its arrays with numpy.savez, or as CSV or Parquet"],
  [/^[^](?:K[\0-\x0e][^]{4}\0|L[\0-\x0e][^]\0|M[^][\0\xff])/, "an SPC spectrum (GRAMS); export it as JCAMP-DX or text"],
  [/^\n\n\xfe\xfe/, "a Bruker OPUS spectrum; export it as JCAMP-DX or a data point table (.dpt)"],
  [
    /^[\0\n\x14\x1e(2]\0\0\0[^]{8}[\0\x01]\0\0\0[\x02-@]\0\0\0[A-Za-z]/,
    "a MATLAB file of level 4; save it again with save(name, '-v7')",
  ],
  [/^\x28\xb5\x2f\xfd/, "compressed with Zstandard; unpack it, or use gzip, bzip2 or xz"],
  [/^FEA1\0/, "in version 1 of Feather; save it as version 2, which is Arrow IPC"],
  [/^(?:\xff\xfe\0\0|\0\0\xfe\xff)/, "text in the encoding UTF-32; save it as UTF-8"],
  [/^%PDF-/, "a PDF document; export the data as CSV"],
  [
    /^(?:\xef\xbb\xbf)?\s*<(?:!doctype|html|\?xml)/i,
    "an HTML or XML page, as a failed download leaves; get the data as CSV",
  ],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer; fetch the data with git lfs pull"],
];

const CONTROL = /[\x01-\x08\x0e-\x19\x1c-\x1e]/g;
/* eslint-enable no-control-regex */

export function detectContainer(reading: Reading, head: Uint8Array): Container {
  const start = latin1(head.subarray(0, HEAD_BYTES));
  if (start === "") throw reading.invalid("the file is empty");
  const found = MAGIC.find(([pattern]) => pattern.test(start))?.[1];
  const { format } = reading.settings;
  const isText = TEXT_FORMATS.some((text) => text === format);
  if (found && (!format || ["gzip", "bzip2", "xz", "zip", format].includes(found))) return found;
  if (isText) return "text";
  if (format)
    throw reading.invalid(`the file does not start as the format ${format} does; leave the format option out`);
  const foreign = FOREIGN.find(([pattern]) => pattern.test(start))?.[1];
  if (foreign) throw reading.invalid(`the file is ${foreign}`);
  if (markedEncoding(head) || (start.match(CONTROL)?.length ?? 0) <= start.length / 50 + 1) return "text";
  throw reading.invalid(
    "the file is binary, and none of xlsx, Arrow, Parquet, .npy, .mat, .rds and .rda; export it as CSV",
  );
}

/** The format of a text, by its start. `"json"` may turn out to be JSON Lines. */
export function detectText(start: string): TextFormat {
  const has = (tags: string): boolean => new RegExp(`^[ \\t]*(?:${tags})(?:\\s|$)`, "im").test(start);
  if (looksLikeJson(start.slice(0, HEAD_BYTES))) return "json";
  if (/^[ \t]*##[ \t]*(?:JCAMP.?DX|XYDATA|XYPOINTS|PEAK ?TABLE)[ \t]*=/im.test(start)) return "jcamp";
  if (has("@attribute") && has("@relation|@data")) return "arff";
  return has("@(?:problemName|timeStamps|univariate|classLabel|targetLabel)") ? "ts" : "csv";
}

/** JSON starts as no header of a table would: `[ms]` and `{a}` are names. */
function looksLikeJson(start: string): boolean {
  return /^\s*(?:```\w*\s+)?(?:\/\/[^\n]*\s+)*(?:\{\s*(?:["'}]|\/[/*]|\w+\s*:)|\[\s*(?:[[{\]"]|\/[/*]|null|NaN|-?[\d.]+(?:e[-+]?\d+)?\s*,))/i.test(
    start,
  );
}
