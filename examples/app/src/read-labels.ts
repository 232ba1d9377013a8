/** The labels of the reader's options on this page. */
export const READ_LABELS = new Map([
  ["duplicates", "Repeated points"],
  ["grid", "Points on a grid"],
  ["separator", "Separator"],
  ["decimal", "Decimal mark"],
  ["encoding", "Encoding"],
  ["header", "Header"],
  ["skipRows", "Skip at the top"],
  ["skipFooter", "Skip at the end"],
  ["fill", "Pad short rows"],
  ["by", "A curve is a"],
  ["dateOrder", "Date order"],
  ["sheet", "Excel sheet"],
  ["object", "Object or entry"],
  ["na", "Missing marks"],
  ["text", "Keep as text"],
]);

const SIGNS = new Map<unknown, string>([
  [",", "comma"],
  [";", "semicolon"],
  [".", "point"],
  ["\t", "tab"],
  ["|", "bar"],
  [" ", "space"],
  [true, "yes"],
  [false, "no"],
]);

export const signName = (sign: unknown): string => SIGNS.get(sign) ?? String(sign);
