/** Where WebGPU comes from. */
export interface GpuSource {
  /** The name of a software device that `open` would start. Knowing it spares `auto` the start. */
  software?: string;
  open(): Promise<GPU>;
}

export async function findGpu(): Promise<GpuSource> {
  const gpu = (globalThis.navigator as Partial<Navigator> | undefined)?.gpu;
  if (!gpu) throw new Error("this browser has no WebGPU, or the page is not served over HTTPS");
  return { open: async () => gpu };
}

/** Why `auto` must not start WebGPU here, if so. */
export function gpuHazard(): string | undefined {
  return undefined;
}

/** Returns the function that loads TensorFlow's C library. */
export function findTensorflow(): () => void {
  throw new Error("it runs only in Node");
}
