import * as Plot from "@observablehq/plot";
import { formatNumber } from "../../core/text-table.js";
import { append } from "./elements.js";
import { labelText, shorten, textWidth } from "./text.js";

const LINE = 18;
const SWATCH = 11;
const MOST_SWATCHES = 30;
const LONGEST_LABEL = 200;
const RAMP = { width: 220, height: 9, steps: 110 };

export interface Legend {
  scale: Plot.Scale;
  label?: string;
  /** The scale of the dots' shapes, which swatches take on if it has their values. */
  symbols?: Plot.Scale;
  tickFormat?: (value: unknown, index: number) => unknown;
}

/** Draws a colour legend into `parent`, from its origin down and at most `width` wide. Returns its height. */
export function drawLegend(parent: Element, legend: Legend, width: number): number {
  const label = legend.label === undefined ? "" : shorten(labelText(legend.label), width / 2.5);
  if (label) append(parent, "text", { y: 10, "font-weight": "bold" }, label);
  const left = label ? 1.08 * textWidth(label) + 12 : 0;
  const entries = swatchesOf(legend);
  return entries ? drawSwatches(parent, entries, left, width) : drawRamp(parent, legend, left, width);
}

interface Swatch {
  text: string;
  colour?: string;
  symbol?: Plot.SymbolType;
}

function swatchesOf({ scale, symbols, tickFormat = (value) => value }: Legend): Swatch[] | undefined {
  const domain = Array.from<unknown>(scale.domain ?? []);
  if (scale.type === "ordinal") {
    return domain.map((value, i) => ({
      text: labelText(tickFormat(value, i)),
      colour: String(scale.apply(value)),
      symbol: symbols?.apply(value) as Plot.SymbolType | undefined,
    }));
  }
  if (scale.type !== "threshold") return undefined;
  const cuts = domain.map((cut) => (typeof cut === "number" ? formatNumber(cut) : labelText(cut)));
  return Array.from<unknown>(scale.range ?? [])
    .slice(0, cuts.length + 1)
    .map((colour, i) => ({
      text: i === 0 ? `< ${cuts[0]}` : i === cuts.length ? `≥ ${cuts[i - 1]}` : `${cuts[i - 1]} to ${cuts[i]}`,
      colour: String(colour),
    }));
}

function drawSwatches(parent: Element, entries: Swatch[], left: number, width: number): number {
  const hidden = entries.length - MOST_SWATCHES;
  const shown = hidden > 0 ? [...entries.slice(0, MOST_SWATCHES), { text: `and ${hidden} more` }] : entries;
  let [x, y] = [left, 0];
  for (const { text: whole, colour, symbol } of shown) {
    const text = shorten(whole, Math.min(LONGEST_LABEL, width - left - 2 * SWATCH));
    const indent = colour ? SWATCH + 5 : 0;
    if (x > left && x + indent + textWidth(text) > width) [x, y] = [left, y + LINE];
    if (symbol) drawSymbol(append(parent, "g", { transform: `translate(${x},${y})` }), symbol, colour);
    else if (colour) append(parent, "rect", { x, y, width: SWATCH, height: SWATCH, rx: 2, fill: colour });
    append(parent, "text", { x: x + indent, y: y + 10 }, text);
    x += indent + textWidth(text) + 14;
  }
  return y + LINE;
}

function drawSymbol(parent: Element, symbol: Plot.SymbolType, stroke?: string): void {
  const marks = [Plot.dot([0], { symbol, stroke, r: 4, frameAnchor: "middle" })];
  adopt(parent, { width: SWATCH, height: SWATCH, margin: 0, marks });
}

/** Moves what Plot draws for these options into `parent`. */
function adopt(parent: Element, options: Plot.PlotOptions): void {
  const groups = Plot.plot({ ...options, document: parent.ownerDocument }).querySelectorAll("g[aria-label]");
  for (const group of Array.from(groups)) parent.appendChild(group).removeAttribute("aria-label");
}

/** Made of strips: a gradient needs an id, which would clash between the plots of one page. */
function drawRamp(parent: Element, { scale, tickFormat }: Legend, left: number, width: number): number {
  const length = Math.min(RAMP.width, width - left - 16);
  const domain = Array.from<number | Date>(scale.domain ?? []);
  const ends = [domain[0], domain[domain.length - 1]];
  const type = (scale.type?.replace(/^diverging-?/, "") || "linear") as Plot.ScaleType;
  const { base, exponent, constant } = scale;
  const x = { type, base, exponent, constant, domain: ends };
  const position = Plot.scale({ x: { ...x, range: [0, length] } });
  const strips = append(parent, "g", { transform: `translate(${left},1)`, "shape-rendering": "crispEdges" });
  const step = length / RAMP.steps;
  for (let i = 0; i < RAMP.steps; i++) {
    const fill = String(scale.apply(position.invert?.((i + 0.5) * step)));
    append(strips, "rect", { x: i * step, width: step + 0.5, height: RAMP.height, fill });
  }
  adopt(append(parent, "g", { "text-anchor": "middle", "font-size": 11 }), {
    height: 30,
    marginBottom: 30 - RAMP.height - 1,
    x: {
      ...x,
      range: [left, left + length],
      ticks: extremeFormat(scale) ? 3 : 4,
      tickSize: 3,
      tickFormat: tickFormat ?? extremeFormat(scale),
    },
  });
  return 30;
}

/** The tick format of a linear scale whose numbers are too small or too large to be written out. */
export function extremeFormat(scale: Plot.Scale | undefined): ((tick: number) => string) | undefined {
  if (scale?.type !== "linear" && scale?.type !== "diverging") return undefined;
  const size = Math.max(...Array.from<number, number>(scale.domain ?? [], Math.abs));
  if (!((size > 0 && size < 1e-4) || size >= 1e9)) return undefined;
  return (tick) =>
    tick === 0 ? "0" : Number(tick.toPrecision(14)).toExponential().replace(/^-/, "−").replace("+", "");
}
