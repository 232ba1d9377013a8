import { formatBytes, messageOf } from "../../kernels/runtime/error.js";
import { isList, readOptions, show, suggest } from "../core/options.js";
import { readTable } from "../io/read.js";
import type { ReadOptions } from "../io/options.js";
import { drain } from "../io/source.js";
import { textColumns, withModelNames } from "../io/model-input.js";
import type { ModelDescription } from "../pipeline/scoring.js";
import { isRecord } from "../table/stored.js";
import { Table } from "../table/table.js";
import type { Query } from "./batcher.js";
import { type Input, readJsonRows } from "./json-rows.js";
import { badRequest } from "./refusal.js";

const OUTPUTS = ["probabilities", "neighbors"] as const;
/** The options of `readTable` that settle how a CSV body is read. */
export const CSV_PARAMETERS = [
  "separator",
  "decimal",
  "encoding",
  "skipRows",
  "skipFooter",
  "header",
  "fill",
  "by",
  "dateOrder",
  "na",
  "text",
  "id",
  "arg",
  "value",
  "duplicates",
] as const;

/** What a model that was saved without the name of its curves calls them. */
const UNNAMED = "x";

export function inputsOf({ columns }: ModelDescription): Input[] {
  return columns.map((column) => ({ ...column, name: column.name ?? UNNAMED }));
}

/** `undefined` for a type that is neither. Clients that name no type, or a default one, have their body looked at. */
export function formatOf(request: Request): "json" | "csv" | "either" | undefined {
  const type = request.headers.get("content-type")?.split(";")[0].trim().toLowerCase() ?? "";
  if (/[/+]json$/.test(type)) return "json";
  if (/\/(csv|tab-separated-values)$/.test(type)) return "csv";
  return ["", "text/plain", "application/x-www-form-urlencoded"].includes(type) ? "either" : undefined;
}

/** Turns requests into rows for one model, or into errors that name the cause. */
export class RequestReader {
  readonly #inputs: Input[];
  /** A short row can stand for a whole curve of the model, so the size of the body alone does not bound the work. */
  readonly #mostRows: number;

  constructor(
    private readonly model: ModelDescription,
    private readonly maxBodyBytes: number,
  ) {
    this.#inputs = inputsOf(model);
    this.#mostRows = Math.ceil(maxBodyBytes / this.#inputs.reduce((sum, { grid }) => sum + (grid?.length ?? 1), 0));
  }

  async read(request: Request): Promise<Query> {
    const parameters = readParameters(request.url);
    const bytes = await this.#readBody(request);
    const format = formatOf(request);
    const isJson =
      format === "either" ? /^\s*[[{]/.test(new TextDecoder().decode(bytes.subarray(0, 256))) : format === "json";
    const body = isJson ? parseJson(bytes) : {};
    const read = readOptions("predict", body, ["curves", "rows", "grid", ...OUTPUTS]);
    const [probabilities = true, neighbors = false] = OUTPUTS.map(
      (name) => read.boolean(name) ?? readFlag(name, parameters.get(name)),
    );
    if (neighbors && !this.model.hasNeighbors)
      throw badRequest("only a kNN model has neighbors to give", "INVALID_OPTION");
    const rows = isJson
      ? readJsonRows(this.#inputs, body, (count) => this.#expectRows(count))
      : await this.#readCsv(bytes, parameters);
    return { rows, probabilities, neighbors };
  }

  async #readBody(request: Request): Promise<Uint8Array> {
    const expectSize = (size: number): void => {
      if (size <= this.maxBodyBytes) return;
      throw badRequest(
        `the body is over the limit of ${formatBytes(this.maxBodyBytes)}; send fewer rows at a time`,
        "TOO_LARGE",
      );
    };
    const declared = request.headers.get("content-length");
    expectSize(Number(declared) || 0);
    const chunks: Uint8Array[] = [];
    let size = 0;
    try {
      const whole = declared !== null || !request.body;
      for await (const chunk of whole ? [new Uint8Array(await request.arrayBuffer())] : drain(request.body)) {
        if ((size += chunk.length) > this.maxBodyBytes) break;
        chunks.push(chunk);
      }
    } catch (cause) {
      throw badRequest(`the body did not arrive whole: ${messageOf(cause)}`);
    }
    expectSize(size);
    if (size === 0) throw badRequest("the body is empty; send the curves as JSON or CSV");
    return Buffer.concat(chunks);
  }

  async #readCsv(bytes: Uint8Array, parameters: URLSearchParams): Promise<Table> {
    const sent = CSV_PARAMETERS.filter((name) => parameters.has(name));
    const options = Object.fromEntries(sent.map((name) => [name, optionOf(name, parameters)])) as ReadOptions;
    const given = await readTable(bytes, {
      ...options,
      format: "csv",
      text: textColumns(this.model, parameters.getAll("text")),
      maxBytes: this.maxBodyBytes,
    });
    const file = withModelNames(this.model, given);
    if (file.length === 0)
      throw badRequest("the CSV has a header but no rows; curl keeps line ends with --data-binary");
    this.#expectRows(file.length);
    const rows = new Table(
      this.model.columns.map(({ name, type }) => [
        name ?? UNNAMED,
        type === "curves" || name === null
          ? file.findCurves("predict", name ?? undefined)
          : file.findScalars("predict", name),
      ]),
    );
    rows.notes.push(...given.report.notes);
    return rows;
  }

  #expectRows(count: number): void {
    if (count <= this.#mostRows) return;
    throw badRequest(`${count} rows are over the limit of ${this.#mostRows}; send fewer at a time`, "TOO_LARGE");
  }
}

function readParameters(url: string): URLSearchParams {
  const { searchParams } = new URL(url);
  const known: string[] = [...OUTPUTS, ...CSV_PARAMETERS];
  for (const name of searchParams.keys()) {
    if (!known.includes(name))
      throw badRequest(`unknown parameter ${show(name)}; ${suggest(name, known)}`, "UNKNOWN_OPTION");
  }
  return searchParams;
}

/** A parameter as the option of `readTable`, which checks it. */
function optionOf(name: (typeof CSV_PARAMETERS)[number], parameters: URLSearchParams): unknown {
  const [first, ...more] = parameters.getAll(name);
  if (more.length > 0) return [first, ...more];
  if (["skipRows", "skipFooter", "header"].includes(name) && /^\d+$/.test(first)) return Number(first);
  return name === "header" || name === "fill" ? readFlag(name, first) : first;
}

function readFlag(name: string, text: string | null): boolean | undefined {
  if (text === null) return undefined;
  if (["", "true", "1", "false", "0"].includes(text)) return text !== "false" && text !== "0";
  throw badRequest(`the parameter ${name} must be true or false, got ${show(text)}`, "INVALID_OPTION");
}

/** A bare array is short for `curves`, or for `rows` if it holds objects that are not curves. */
function parseJson(bytes: Uint8Array): object {
  let body: unknown;
  try {
    body = JSON.parse(new TextDecoder().decode(bytes));
  } catch (cause) {
    throw badRequest(`the body is not valid JSON: ${messageOf(cause)}`);
  }
  if (isRecord(body)) return body;
  if (!isList(body)) throw badRequest(`the body must be an object with "curves" or "rows", got ${show(body)}`);
  const first = body[0];
  return isRecord(first) && !("grid" in first && "values" in first) ? { rows: body } : { curves: body };
}
