import type * as Plot from "@observablehq/plot";

/** Okabe and Ito's colours, which readers with any common colour blindness tell apart, less the yellow; then three more. */
export const PALETTE = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#332288",
  "#882255",
  "#999933",
];
export const GREY = "#8c959f";
export const INK = "#1c2128";

/** Viridis ends in a yellow too pale for a line on white. */
export const RAMP: Plot.ScaleOptions = { scheme: "viridis", range: [0, 0.92], unknown: GREY };

export const TICK_SPACING = { x: 60, y: 45 };

export function withAxisTheme(options: Plot.PlotOptions): Plot.PlotOptions {
  if (options.projection) return options;
  const axis = (name: "x" | "y"): Plot.ScaleOptions => ({
    labelAnchor: "center",
    labelArrow: "none",
    tickSize: 4,
    tickSpacing: TICK_SPACING[name],
    ...options[name],
  });
  return { marginBottom: options.margin ?? 42, ...options, x: axis("x"), y: axis("y") };
}

/** Our colours in place of Plot's, unless the caller has chosen some. Only a first drawing tells the kind of scale. */
export function fitColours(svg: Plot.Plot, { color }: Plot.PlotOptions): Plot.PlotOptions | undefined {
  const scale = svg.scale("color");
  if (!scale?.domain || color?.scheme || color?.range || color?.interpolate) return undefined;
  if (scale.type === "linear" || scale.type === "utc") return { color: { type: scale.type, ...RAMP, ...color } };
  if (scale.type !== "ordinal") return undefined;
  return {
    color: { ...([...scale.domain].length > PALETTE.length ? { scheme: "turbo" } : { range: PALETTE }), ...color },
  };
}
