import { TensorFdaError } from "../../kernels/runtime/error.js";
import { show } from "../core/options.js";
import type * as node from "./files.node.js";

export const openPath: typeof node.openPath = async (caller, path) => {
  const advice = "pass a File, a Blob, bytes, a stream or the Response of a fetch";
  throw new TensorFdaError("FILE_ACCESS", caller, `a browser cannot open the path ${show(String(path))}; ${advice}`);
};

export const writePath: typeof node.writePath = async (caller, path) => {
  const advice = "leave the path out, and offer the result as a download";
  throw new TensorFdaError("FILE_ACCESS", caller, `a browser cannot write the path ${show(String(path))}; ${advice}`);
};
