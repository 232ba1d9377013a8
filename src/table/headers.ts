import { TensorFdaError } from "../../kernels/runtime/error.js";
import { show } from "../core/options.js";
import { ambiguous } from "./advice.js";
import { DATE_ORDERS, type DateOrder, findDateOrder, parseClock, parseDate } from "./parse-date.js";

/** Columns whose names differ only in a number or a date, such as `x_1, x_2` or `850 nm, 852 nm`. */
interface HeaderGroup {
  /** What their names share. */
  name: string;
  /** Their places among the names given. */
  columns: number[];
  /** What each name says of its place on the grid. */
  marks: string[];
  kind: "number" | "date" | "clock";
}

interface Header {
  stem: string;
  joint: string;
  mark: string;
  unit: string;
  kind: HeaderGroup["kind"];
}

const LONGEST_HEADER = 200;
const JOINT = String.raw`([_ .:=@([]*)`;
const UNIT = String.raw`((?:[ _.([]*(?:1/cm|[\p{L}°%/]{1,12}(?:(?<=cm)(?:\^?[-−.]1|⁻¹))?))?[ .)\]]*)`;
const NUMBERED = new RegExp(String.raw`^(.*?)${JOINT}([-+−]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)${UNIT}$`, "su");
const DATED = new RegExp(String.raw`^(.*?)${JOINT}(\d{1,4}[-/. ](?:\d\d?|[A-Za-z]{3})[-/. ]\d.*|\d{4}-\d\d)()$`, "s");
const CLOCKED = new RegExp(String.raw`^(.*?)${JOINT}(\d\d?:[0-5]\d(?::[0-5]\d)?)()$`, "s");

function parseHeader(given: string): Header | undefined {
  if (given.length > LONGEST_HEADER) return undefined;
  const name = given.replace(/[０-９．－]/g, (wide) => wide.normalize("NFKC"));
  const dated = DATED.exec(name);
  const isDate = dated !== null && findDateOrder([dated[3]]) !== undefined;
  const clocked = isDate ? null : CLOCKED.exec(name);
  const parts = isDate ? dated : (clocked ?? NUMBERED.exec(name));
  if (!parts) return undefined;
  const [, stem, joint, mark, unit] = parts;
  return { stem, joint, mark: mark.replace("−", "-"), unit, kind: isDate ? "date" : clocked ? "clock" : "number" };
}

/** The groups that look like curves. `dose1, dose2` do not: without a joint such as `_` it takes three columns. */
export function findHeaderGroups(names: readonly string[]): HeaderGroup[] {
  const groups = new Map<string, { headers: Header[]; columns: number[] }>();
  names.forEach((name, column) => {
    const header = parseHeader(name);
    if (!header) return;
    const key = JSON.stringify([header.stem, header.unit, header.kind]);
    const group = groups.get(key) ?? { headers: [], columns: [] };
    groups.set(key, group);
    group.headers.push(header);
    group.columns.push(column);
  });
  return [...groups.values()]
    .filter(({ headers }) => headers.length >= (headers[0].joint || !headers[0].stem || headers[0].unit ? 2 : 3))
    .map(({ headers, columns }) => ({ columns, kind: headers[0].kind, ...nameAndMarks(headers) }));
}

/** All the names as one group, if they are one. */
export function asHeaderGroup(names: readonly string[]): HeaderGroup | undefined {
  const headers = names.map(parseHeader).filter((header) => header !== undefined);
  if (headers.length === 0 || headers.length < names.length) return undefined;
  const [{ stem, kind }] = headers;
  if (headers.some((header) => header.stem !== stem || header.kind !== kind)) return undefined;
  return { columns: names.map((_, j) => j), kind, ...nameAndMarks(headers) };
}

function nameAndMarks(headers: Header[]): Pick<HeaderGroup, "name" | "marks"> {
  const [{ stem, kind }] = headers;
  const marks = headers.map((header) => header.mark);
  const joined = headers.every((header) => header.joint !== "");
  // R puts X before a name that starts with a digit, turns a minus into a dot, and calls unnamed columns V1, V2, ….
  if (stem === "" || (/^[XV]$/.test(stem) && !joined)) {
    const signed = headers.map(({ joint, mark }) => (stem === "X" && joint === "." ? `-${mark}` : mark));
    return { name: "x", marks: stem === "" && kind === "number" ? headers.map(withLeadingPoint) : signed };
  }
  if (kind !== "number" || joined) return { name: stem, marks };
  // In x-1, x-2 the hyphen joins; in t-2, t-1, t0 it is a sign.
  if (marks.every((mark) => mark.startsWith("-"))) return { name: stem, marks: marks.map((mark) => mark.slice(1)) };
  // co2.1, co2.2, … count the points of co2.
  const digits = marks[0].split(".")[0];
  const counted = marks.every((mark, j) => mark === `${digits}.${j + 1}`) && digits !== "0";
  return counted ? { name: stem + digits, marks: marks.map((_, j) => String(j + 1)) } : { name: stem, marks };
}

function withLeadingPoint({ joint, mark }: Header): string {
  return joint === "." ? `0.${mark}` : mark;
}

/** A group's increasing grid, and its columns in that order. A time of day counts in hours. */
export function gridOfGroup(
  caller: string,
  group: HeaderGroup,
  names: readonly string[],
  dateOrder?: DateOrder,
): { points: Float64Array; columns: number[]; gridType: "number" | "date" } {
  const given = pointsOfGroup(caller, group, dateOrder);
  const order = given.map((_, j) => j).sort((a, b) => given[a] - given[b]);
  const columns = order.map((j) => group.columns[j]);
  const points = Float64Array.from(order, (j) => given[j]);
  const bad = points.findIndex((point) => !Number.isFinite(point));
  if (bad >= 0) {
    const problem = `the column name ${show(names[columns[bad]])} does not hold a valid point of ${show(group.name)}`;
    throw new TensorFdaError("INVALID_GRID", caller, problem);
  }
  const twice = points.findIndex((point, j) => j > 0 && point === points[j - 1]);
  if (twice >= 0) {
    const both = `${show(names[columns[twice - 1]])} and ${show(names[columns[twice]])}`;
    const problem = `the columns ${both} name the same point of ${show(group.name)}; rename or remove one`;
    throw new TensorFdaError("DUPLICATE_POINT", caller, problem);
  }
  return { points, columns, gridType: group.kind === "date" ? "date" : "number" };
}

function pointsOfGroup(caller: string, { kind, marks }: HeaderGroup, dateOrder?: DateOrder): number[] {
  if (kind === "number") return marks.map((mark) => Number(mark.replace(",", ".")));
  if (kind === "clock") return marks.map(parseClock);
  const order = dateOrder ?? findDateOrder(marks) ?? "dmy";
  if (order !== "either") return marks.map((mark) => parseDate(mark, order));
  const problem = `the dates in the column names, such as ${show(marks[1] ?? marks[0])}, could have the day or the month first`;
  throw ambiguous(caller, problem, "dateOrder", DATE_ORDERS);
}
