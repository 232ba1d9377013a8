export {
  type AnovaJobOptions,
  type BatchJobs,
  type FpcaJobOptions,
  type KmeansJobOptions,
  type NeighborsJobOptions,
  type PredictedFiles,
  type PredictJobOptions,
  runBatch,
} from "./jobs.js";
export type { BatchOptions, BatchStatus } from "./batch.js";
export { type BatchWorker, startWorker, type BatchWorkerOptions } from "./worker.js";
