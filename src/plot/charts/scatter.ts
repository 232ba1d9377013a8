import * as Plot from "@observablehq/plot";
import { shorten, textWidth } from "../figure/text.js";

/** The more dots, the smaller and fainter. */
export function dotLook(count: number): Plot.DotOptions {
  return { fillOpacity: count > 1000 ? 0.4 : 0.8, r: count > 1000 ? 1.8 : count > 100 ? 2.8 : 4 };
}

/** Names above points, but for those that would cover an earlier one. */
export function pointLabels(points: readonly { x: number; y: number; text: string }[]): Plot.Markish {
  const size = 10;
  const text = points.map((point) => shorten(point.text, 110, size));
  return Plot.text(points, {
    ...{ x: "x", y: "y", text, dy: -9, fontSize: size, fill: "currentColor", stroke: "#fff", strokeWidth: 2 },
    render(index, scales, values, frame, context, next) {
      const [x, y] = [values.x, values.y] as number[][];
      const kept: number[] = [];
      const covers = (i: number, j: number): boolean =>
        Math.abs(y[i] - y[j]) < size && 2 * Math.abs(x[i] - x[j]) < textWidth(text[i] + text[j], size);
      for (const i of index) if (!kept.some((j) => covers(i, j))) kept.push(i);
      return next?.(kept, scales, values, frame, context) ?? null;
    },
  });
}
