import type { Job } from "../../../core/job.js";
import { Resident } from "../../../core/resident.js";
import type { Curves } from "../../../curves/curves.js";
import type { SurrogateMetric, Pairing } from "./surrogate.js";
import type { FeaturePairing } from "./exact-pairs.js";
import { exactNearest } from "./exact-search.js";
import { RefinedBlock } from "./refined-block.js";
import { type FittedMetric, otherRole, type Role, type MetricIndex } from "../fitted-metric.js";

/** `known` spares a second transform of the sample that the metric was fitted to. */
export function refinedMetric(surrogate: SurrogateMetric, known: { curves: Curves; features: Curves }): FittedMetric {
  return async (job, columns, role) => {
    const reusable = columns === known.curves && role === "first";
    const features = reusable ? known.features : await surrogate.features(job, columns, role);
    return buildIndex(job, surrogate, columns, features, role);
  };
}

async function buildIndex(
  job: Job,
  surrogate: SurrogateMetric,
  source: Curves,
  made: Curves,
  role: Role,
): Promise<MetricIndex> {
  const { values, ...summary } = await surrogate.upload(job, made, role);
  const resident = Resident.hold(job, values);
  const features = made.share();
  const rowRole = otherRole(role);
  const original = new WeakRef(source);

  const pairWith = async (call: Job, queries: Curves): Promise<[FeaturePairing, Pairing]> => {
    const held = call.own(features.share());
    const columns = { ...summary, values: await resident.use(call) };
    // A sample that is valid as second argument is valid as first, and against itself half the work can be saved.
    const isItself = queries === original.deref() && role === "second";
    const rowFeatures = isItself ? held : call.own((await surrogate.features(call, queries, rowRole)).share());
    const rows = isItself ? columns : await surrogate.upload(call, rowFeatures, rowRole);
    return [
      { surrogate, rows: rowFeatures, columns: held, rowRole },
      { rows, columns, rowRole },
    ];
  };

  return job.own<MetricIndex>({
    async distancesFrom(call, rows) {
      const [pairing, uploaded] = await pairWith(call, rows);
      return call.own(new RefinedBlock(call, await surrogate.matrix(call, uploaded), pairing, uploaded));
    },
    nearestTo: async (call, rows, k) => exactNearest(call, ...(await pairWith(call, rows)), k),
    dispose() {
      resident.dispose();
      features.dispose();
    },
  });
}
