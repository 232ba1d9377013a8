export { type ErrorCode, TensorFdaError } from "../../kernels/runtime/error.js";
export { DisposableResult } from "./disposable.js";
export type { RunOptions } from "./job.js";
export { Result } from "./result.js";
export type { BackendName } from "./backends/loaders.js";
export { type BackendInfo, type BackendStatus, currentBackend, listBackends, useBackend } from "./backends/select.js";
export { configure, type Settings } from "./settings.js";
export { type KernelProfile, Profile, profile } from "./profile.js";
export type { ReadValuesOptions } from "./read-target.js";
