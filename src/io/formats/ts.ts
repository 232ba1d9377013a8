import { show } from "../../core/options.js";
import type { CurvePoints } from "../../curves/from-points.js";
import { curvesFromCells } from "../../table/curve-cells.js";
import { parseDate } from "../../table/parse-date.js";
import type { Stored } from "../../table/stored.js";
import { Table } from "../../table/table.js";
import type { Reading } from "../reading.js";
import { channelName, curvesOfSeries, MOST_CHANNELS, parseSeries, plainNumber } from "../series.js";
import { visitLines } from "../text/lines.js";

/** The .ts format of the UEA archive, sktime and aeon: a case a line, with colons between its channels and its label. */
export async function readTs(reading: Reading, blocks: AsyncIterable<string>): Promise<Table> {
  const tags = new Map<string, string[]>();
  let cases: Cases | undefined;
  await visitLines(reading, blocks, (text, line) => {
    if (/^[#%]/.test(text)) return;
    if (cases) return cases.add(text, line);
    const [tag, ...words] = text.split(/\s+/);
    if (!tag.startsWith("@")) reading.note(`Line ${line} (${show(text)}) was skipped as a title.`);
    else if (tag.toLowerCase() === "@data") cases = new Cases(reading, tags);
    else tags.set(tag.slice(1).toLowerCase(), words);
  });
  if (!cases?.length) throw reading.invalid("the .ts file has no case below a line @data; get a new copy");
  return cases.finish();
}

class Cases {
  length = 0;
  readonly #channels: (Float64Array | CurvePoints)[][] = [];
  readonly #labels: (string | null)[] = [];
  readonly #targets: number[] = [];
  readonly #classes?: Set<string>;
  /** What every case must have, once the header or the first case has said it. */
  #channelCount?: number;
  #seriesLength?: number;
  #cells = 0;

  constructor(
    readonly reading: Reading,
    readonly tags: ReadonlyMap<string, string[]>,
  ) {
    const count = (tag: string): number | undefined => Number(tags.get(tag)?.[0]) || undefined;
    if (this.#says("classlabel")) this.#classes = new Set(tags.get("classlabel")?.slice(1));
    this.#channelCount = count("dimensions") ?? count("dimension");
    this.#seriesLength = count("serieslength");
  }

  #says(tag: string): boolean {
    return this.tags.get(tag)?.[0]?.toLowerCase() === "true";
  }

  add(text: string, line: number): void {
    const { reading } = this;
    const timed = this.#says("timestamps");
    // A time of day has colons too, so there a channel ends only after a bracket.
    const parts = text.split(timed ? /(?<=[):]\s{0,9}):/ : ":");
    const label = this.#classes || this.#says("targetlabel") ? parts.pop()?.trim() : undefined;
    const expected = (this.#channelCount ??= Math.max(1, parts.length));
    if (expected > MOST_CHANNELS) throw reading.tooLarge(`${expected} channels pass the limit of ${MOST_CHANNELS}`);
    if (parts.length !== expected) {
      const found = `${parts.length} ${parts.length === 1 ? "channel" : "channels"}`;
      const problem = `line ${line} has ${found}${label === undefined ? "" : " before its label"}, not ${expected}`;
      throw reading.invalid(`${problem}; complete it, or remove it`);
    }
    parts.forEach((part, k) =>
      (this.#channels[k] ??= []).push(timed ? this.#pairs(part, line) : this.#series(part, line)),
    );
    if (label !== undefined) this.#addLabel(label, line);
    reading.assertShape(++this.length, Math.ceil(this.#cells / this.length));
  }

  #series(text: string, line: number): Float64Array {
    const values = parseSeries(this.reading, text, line);
    this.#cells += values.length;
    const isAbsent = values.length === 1 && Number.isNaN(values[0]);
    if (isAbsent) return new Float64Array(0);
    if (!this.#says("equallength") || values.length === (this.#seriesLength ??= values.length)) return values;
    const problem = `line ${line} has a series of ${values.length} values, but the file says that all have ${this.#seriesLength}`;
    throw this.reading.invalid(`${problem}; complete it, or write @equalLength false`);
  }

  #pairs(text: string, line: number): CurvePoints {
    const { reading } = this;
    const [grid, values]: [(number | Date)[], number[]] = [[], []];
    const rest = text.replace(/\(([^(),]*),([^(),]*)\)/g, (_, time: string, value: string) => {
      const date = parseDate(time.trim(), "dmy");
      grid.push(Number.isNaN(date) ? plainNumber(reading, time, line) : new Date(date));
      values.push(plainNumber(reading, value, line));
      return "";
    });
    this.#cells += values.length;
    if (/^[\s,?]*$/.test(rest)) return { grid: grid as number[] | Date[], values };
    throw reading.invalid(
      `line ${line} holds ${show(rest.replace(/^,+/, ""))}, which is no pair (time,value); correct it`,
    );
  }

  #addLabel(label: string, line: number): void {
    const classes = this.#classes;
    if (!classes) this.#targets.push(plainNumber(this.reading, label, line));
    else if (label === "?") this.#labels.push(null);
    else if (label !== "") this.#labels.push(label);
    else throw this.reading.invalid(`line ${line} ends without its class; complete it, or write ?`);
  }

  finish(): Table {
    const { reading } = this;
    const columns = this.#channels.map((rows, k): [string, Stored] => {
      const name = channelName(k, this.#channels.length);
      const timed = this.#says("timestamps");
      return [
        name,
        timed ? curvesFromCells(reading.caller, name, rows) : curvesOfSeries(reading, name, rows as Float64Array[]),
      ];
    });
    if (this.#targets.length > 0)
      columns.unshift(["target", { type: "number", values: Float64Array.from(this.#targets) }]);
    if (this.#classes) columns.unshift(["class", this.#classColumn(this.#classes)]);
    return new Table(columns);
  }

  #classColumn(classes: ReadonlySet<string>): Stored {
    const values = this.#labels;
    const stray = values.find((label) => label !== null && !classes.has(label));
    if (stray === undefined) return { type: "string", values, levels: Object.freeze([...classes]) };
    if (classes.size > 0) this.reading.note(`The class ${show(stray)} is not among those that @classLabel lists.`);
    return { type: "string", values };
  }
}
