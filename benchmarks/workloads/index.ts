import { CALCULUS } from "./calculus.js";
import { DISTANCES } from "./distances.js";
import { FILES } from "./files.js";
import { LEARNING } from "./learning.js";
import { MODELS } from "./models.js";
import type { Workload } from "./workload.js";

export const WORKLOADS: Record<string, Workload> = {
  ...DISTANCES,
  ...CALCULUS,
  ...MODELS,
  ...LEARNING,
  ...FILES,
};
