import { Job } from "../../core/job.js";
import { inParts } from "../../core/parts.js";
import { Curves } from "../../curves/curves.js";
import type { FigureOptions } from "../figure/figure.js";

/** One figure, or one for each channel under its name. `draw` gets the part of each sample that belongs to it. */
export async function figuresByChannel(
  job: Job,
  samples: readonly Curves[],
  draw: (parts: Curves[]) => Promise<FigureOptions>,
): Promise<FigureOptions[]> {
  const [{ channelNames }] = samples;
  if (channelNames.length === 0) return [await draw([...samples])];
  return inParts(job, channelNames, async (name) => ({
    ...(await draw(samples.map((x) => job.own(x.channel(name))))),
    subtitle: name,
  }));
}
