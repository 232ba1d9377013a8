import type { Job } from "../../core/job.js";
import { Resident } from "../../core/resident.js";
import type { Curves } from "../../curves/curves.js";
import type { Engine, Operands } from "./engine.js";
import type { Sides } from "./exact-pairs.js";
import { exactNearest } from "./exact-search.js";
import { KernelBlock } from "./kernel-block.js";
import { type Measure, otherRole, type Role, type Target } from "./measure.js";

/** `known` spares a second transform of the sample that the engine was fitted to. */
export function kernelMeasure(engine: Engine, known?: { curves: Curves; features: Curves }): Measure {
  return {
    async target(job, columns, role) {
      const reusable = columns === known?.curves && role === "first";
      return prepareTarget(
        job,
        engine,
        columns,
        reusable ? known.features : await engine.features(job, columns, role),
        role,
      );
    },
  };
}

async function prepareTarget(job: Job, engine: Engine, source: Curves, made: Curves, role: Role): Promise<Target> {
  const { values, ...uploaded } = await engine.upload(job, made);
  const resident = Resident.hold(job, values);
  const features = made.share();
  const rowRole = otherRole(role);
  const original = new WeakRef(source);

  const meet = async (meeting: Job, rows: Curves): Promise<[Sides, Operands]> => {
    const sides = { engine, rowRole, columns: meeting.own(features.share()) };
    const columns = { ...uploaded, values: await resident.use(meeting) };
    // A sample that is valid as second argument is valid as first, and against itself half the work can be saved.
    if (rows === original.deref() && role === "second") {
      return [
        { ...sides, rows: sides.columns },
        { rows: columns, columns, rowRole },
      ];
    }
    const rowFeatures = meeting.own((await engine.features(meeting, rows, rowRole)).share());
    return [
      { ...sides, rows: rowFeatures },
      { rows: await engine.upload(meeting, rowFeatures), columns, rowRole },
    ];
  };

  return job.own<Target>({
    async distancesFrom(call, rows) {
      const [sides, operands] = await meet(call, rows);
      return call.own(new KernelBlock(call, await engine.matrix(call, operands), sides, operands));
    },
    nearestTo: async (call, rows, k) => exactNearest(call, ...(await meet(call, rows)), k),
    dispose() {
      resident.dispose();
      features.dispose();
    },
  });
}
