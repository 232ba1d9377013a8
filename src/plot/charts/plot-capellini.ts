import * as Plot from "@observablehq/plot";
import { runJob } from "../../core/job.js";
import { labelText } from "../figure/text.js";
import { footprint, GLYPH_OPTIONS, glyphMarks, type GlyphOptions, readGlyphs } from "../marks/capellini.js";
import { type PlotData, readSource } from "../marks/sample.js";
import { plotOptions } from "../marks/style.js";
import { onGrid, readValues } from "../marks/values.js";
import { Chart } from "./chart.js";
import { byValue, paint } from "./colours.js";
import { panelsBy } from "./panels.js";
import { SAMPLE_CHART_OPTIONS, type SampleChartOptions } from "./plot-curves.js";

/** Options of `plotCapellini`. Unless told otherwise it dodges, if the glyphs cover less than half of the plot. */
export interface PlotCapelliniOptions extends SampleChartOptions, GlyphOptions {}

/** Each curve as a small glyph at its position, such as a weather station's longitude and latitude. */
export function plotCapellini(data: PlotData, options: PlotCapelliniOptions): Promise<SVGSVGElement> {
  return runJob("plotCapellini", options, [...GLYPH_OPTIONS, ...SAMPLE_CHART_OPTIONS], async (job, read) => {
    const chart = new Chart(read);
    const { sample, x } = readSource(read, data);
    const glyphs = readGlyphs(read, sample);
    const [width, height] = footprint(glyphs);
    const colours = byValue(sample.column("group", read.raw("group")));
    const panels = panelsBy(chart, sample.column("facet", read.raw("facet")));
    const plotHeight = panels.options.height ?? Math.round(1.25 * chart.panelHeight);
    const dodge = read.boolean("dodge") ?? sample.length * width * height < (chart.width * plotHeight) / 2;
    const title = (glyphs.label?.values ?? sample.rows.map(({ id }) => id)).map(labelText);
    const style = { ...plotOptions(paint(colours, panels)), title };
    const values = await readValues(job, await onGrid(job, read, x));
    return chart.draw({
      ...panels.options,
      height: plotHeight,
      ariaLabel: `${sample.length} curves at their positions`,
      x: { label: glyphs.x.name, inset: width / 2 + 6 },
      y: { label: glyphs.y.name, insetTop: height / 2 + 4, insetBottom: height },
      color: colours.scale,
      marks: [
        Plot.frame({ strokeOpacity: 0.3 }),
        glyphMarks(sample.rows, values, { ...glyphs, dodge }, style, false),
        panels.headings,
      ],
    });
  });
}
