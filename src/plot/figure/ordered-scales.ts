import type * as Plot from "@observablehq/plot";

interface OrderedValues {
  levels: readonly string[];
  values: readonly unknown[];
}

/** What a mark of Plot holds of its channels. */
interface MarkChannels {
  fx?: unknown;
  fy?: unknown;
  channels?: Record<string, { value?: unknown } | undefined>;
}

const orders = new WeakMap<object, OrderedValues>();

/** Tells `withOrderedScales` that a channel's values have ordered levels. */
export function declareOrder(channel: object, order: OrderedValues): void {
  orders.set(channel, order);
}

/** Plot sorts text by the alphabet. A scale whose channels all have levels gets those as its domain, unless it has one. */
export function withOrderedScales(options: Plot.PlotOptions): Plot.PlotOptions {
  const marks = (options.marks as unknown[]).flat(Infinity).filter(Boolean) as MarkChannels[];
  const channelsByScale = {
    fx: marks.map(({ fx }) => fx),
    fy: marks.map(({ fy }) => fy),
    color: marks.flatMap(({ channels }) => [channels?.fill?.value, channels?.stroke?.value]),
  };
  const ordered = { ...options };
  for (const scale of ["fx", "fy", "color"] as const) {
    const found = channelsByScale[scale].filter(Boolean).map((channel) => orders.get(channel as object));
    if (options[scale]?.domain || found.length === 0 || !found.every((order) => order !== undefined)) continue;
    const present = new Set(found.flatMap(({ values }) => values));
    const domain = [...new Set([...found.flatMap(({ levels }) => levels), null])].filter((level) => present.has(level));
    Object.assign(ordered, { [scale]: { ...options[scale], domain } });
  }
  return ordered;
}
