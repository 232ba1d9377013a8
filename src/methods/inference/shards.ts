import { Job } from "../../core/job.js";
import { OptionReader } from "../../core/options.js";
import { axisOf, curvesOn, type GridAxis } from "../../estimator/training-grid.js";
import { declareLevels, levelsOf } from "../../table/column.js";
import { checkGrid, chooseDirections, type DirectionOption } from "./directions.js";
import type { Projection } from "./project.js";
import type { ProjectedSample } from "./sample.js";

/** One shard's projections and variables. It survives a structured clone. */
export interface AnovaShard {
  axis: GridAxis;
  projections: Projection[];
  columns: { name: string; values: unknown[]; levels?: readonly string[] }[];
  notes: string[];
}

export function toShard({ directions, projections, columns, notes }: ProjectedSample): AnovaShard {
  const plain = [...columns].map(([name, column]) => ({ name, values: Array.from(column), levels: levelsOf(column) }));
  return { axis: axisOf(directions.curves.layout), projections, columns: plain, notes };
}

/** As if the shards had been the batches of one stream. */
export async function joinShards(
  job: Job,
  read: OptionReader<DirectionOption>,
  shards: readonly AnovaShard[],
  seed: number,
): Promise<ProjectedSample> {
  const [{ axis, columns: first }] = shards;
  shards.forEach((shard, at) => checkGrid(job.caller, `shard ${at}`, shard.axis.grid, axis.grid));
  const directions = await chooseDirections(
    job,
    read,
    curvesOn(job.caller, axis, new Float64Array(axis.grid.length), null),
    seed,
  );
  const projections = directions.vectors.map((_, k) => ({
    parts: shards.flatMap((shard) => shard.projections[k].parts),
    rounding: shards.reduce((length, shard) => Math.hypot(length, shard.projections[k].rounding), 0),
  }));
  const columns = first.map(({ name }, j) => {
    const values = shards.flatMap((shard) => shard.columns[j].values);
    for (const shard of shards) declareLevels(values, shard.columns[j].levels);
    return [name, values] as const;
  });
  return { directions, projections, columns: new Map(columns), notes: [] };
}
