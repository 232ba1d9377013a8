import { SaxesParser } from "saxes";
import { show } from "../../core/options.js";
import type { Zip } from "../packing/zip.js";
import { LIMITS } from "../reading.js";

export type Attributes = Partial<Record<string, string>>;

/** Elements come without their namespace prefix, and `close` with the text directly inside. */
interface XmlVisitor {
  open?(element: string, attributes: Attributes): void;
  close?(element: string, text: string): void;
}

/** Visits one XML file of a workbook, pausing after each piece. Entities that a file declares are not expanded. */
export async function* visitXml(zip: Zip, part: string, visitor: XmlVisitor): AsyncGenerator<void> {
  const { reading } = zip;
  const parser = new SaxesParser({ position: false });
  const local = (name: string): string => name.slice(name.indexOf(":") + 1);
  let [text, depth] = ["", 0];
  parser.on("opentag", ({ name, attributes }) => {
    if (++depth > LIMITS.depth) throw reading.tooLarge(`${show(part)} is nested over ${LIMITS.depth} deep`);
    text = "";
    visitor.open?.(local(name), attributes as Attributes);
  });
  parser.on("text", (piece) => (text += piece));
  parser.on("cdata", (piece) => (text += piece));
  parser.on("closetag", ({ name }) => {
    depth--;
    visitor.close?.(local(name), text);
  });
  const decoder = new TextDecoder("utf-8", { fatal: true });
  try {
    for await (const chunk of reading.limited(zip.open(part), LIMITS.wholeBytes)) {
      parser.write(decoder.decode(chunk, { stream: true }));
      yield;
    }
    parser.close();
  } catch (cause) {
    throw reading.damaged("workbook", cause);
  }
}

async function visitAll(zip: Zip, part: string | undefined, visitor: XmlVisitor): Promise<void> {
  if (part === undefined) return;
  const steps = visitXml(zip, part, visitor);
  while (!(await steps.next()).done);
}

/** What the cells of all sheets refer to. */
export interface Workbook {
  sheets: { name: string; part: string; hidden: boolean }[];
  strings: string[];
  /** For each style: whether it shows a date, or to how many digits it pads with zeros. */
  styles: ("date" | "time" | number)[];
  from1904: boolean;
}

/** Names of parts are the same in any case. */
function partAt(zip: Zip, path: string): string {
  return zip.names.find((name) => name.toLowerCase() === path.toLowerCase()) ?? path;
}

/** The parts that one refers to, wherever they lie: worksheets by their id, and others as `:kind`. */
async function relatedParts(zip: Zip, source: string): Promise<Map<string | undefined, string>> {
  const parts = new Map<string | undefined, string>();
  const list = partAt(zip, source.replace(/[^/]*$/, "_rels/$&.rels"));
  await visitAll(zip, source || zip.names.includes(list) ? list : undefined, {
    open(element, { Id, Type = "", Target = "" }) {
      if (element !== "Relationship") return;
      const steps = Target.startsWith("/") ? [] : source.split("/").slice(0, -1);
      for (const step of Target.split("/")) {
        if (step === "..") steps.pop();
        else if (step !== "" && step !== ".") steps.push(step);
      }
      const kind = Type.slice(Type.lastIndexOf("/") + 1);
      parts.set(kind === "worksheet" ? Id : `:${kind}`, partAt(zip, steps.join("/")));
    },
  });
  return parts;
}

export async function readWorkbook(zip: Zip): Promise<Workbook> {
  const main = (await relatedParts(zip, "")).get(":officeDocument") ?? partAt(zip, "xl/workbook.xml");
  if (!zip.names.includes(main) || /^(?:word|ppt)\/|\.bin$/i.test(main)) {
    throw zip.reading.invalid("the file is an Office document, but not an .xlsx workbook; save the data as one");
  }
  const parts = await relatedParts(zip, main);
  const book: Workbook = { sheets: [], strings: [], styles: [], from1904: false };
  await visitAll(zip, main, {
    open(element, attributes) {
      if (element === "workbookPr") book.from1904 ||= /^(?:1|true)$/.test(attributes.date1904 ?? "");
      const part =
        element === "sheet" && parts.get(Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1]);
      if (part) book.sheets.push({ name: attributes.name ?? "", part, hidden: /hidden/i.test(attributes.state ?? "") });
    },
  });
  await visitAll(
    zip,
    parts.get(":sharedStrings"),
    stringVisitor("si", (text) => {
      zip.reading.countText(text);
      book.strings.push(text);
    }),
  );
  zip.reading.stringBytes = 0;
  await visitAll(zip, parts.get(":styles"), styleVisitor(book.styles));
  return book;
}

/** Joins the runs of each rich text inside a `holder`, without the phonetic guides of Japanese workbooks. */
export function stringVisitor(holder: string, take: (text: string) => void): Required<XmlVisitor> {
  let [joined, phonetic] = ["", false];
  return {
    open(element) {
      if (element === holder) joined = "";
      phonetic ||= element === "rPh";
    },
    close(element, text) {
      if (element === "t" && !phonetic) joined += text;
      phonetic &&= element !== "rPh";
      if (element === holder)
        take(joined.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16))));
    },
  };
}

function styleVisitor(styles: Workbook["styles"]): XmlVisitor {
  const codes = new Map<number, string>();
  let inCellStyles = false;
  return {
    open(element, { numFmtId, formatCode = "" }) {
      if (element === "numFmt" && !codes.has(Number(numFmtId))) codes.set(Number(numFmtId), formatCode);
      inCellStyles ||= element === "cellXfs";
      if (element === "xf" && inCellStyles) styles.push(styleOf(Number(numFmtId), codes.get(Number(numFmtId))));
    },
    close: (element) => void (inCellStyles &&= element !== "cellXfs"),
  };
}

/** The numbers are those of the formats that Office Open XML builds in, East Asian dates included. */
function styleOf(id: number, code?: string): Workbook["styles"][number] {
  const among = (...ranges: [number, number][]): boolean => ranges.some(([first, last]) => id >= first && id <= last);
  if (code === undefined)
    return among([18, 21], [32, 35], [45, 47]) ? "time" : among([14, 22], [27, 36], [50, 58]) ? "date" : 0;
  const plain = code.slice(0, 255).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General/gi, "");
  if (/[yd]|mmm/i.test(plain)) return "date";
  return /[hs]/i.test(plain) ? "time" : /^0+$/.test(plain) ? plain.length : 0;
}
