const SIMD_PREFIX = 0xfd;
const ZERO_VECTOR = [0x41, 0, SIMD_PREFIX, 0x0f]; // i32.const 0; i8x16.splat
const RELAXED_MADD = [SIMD_PREFIX, 0x85, 0x02];

/** Whether the runtime compiles a module whose one function returns the vector that `instructions` leave. */
function accepts(instructions: number[]): boolean {
  if (typeof WebAssembly !== "object") return false;
  const body = [0, ...instructions, 0x0b];
  const header = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  const types = [1, 5, 1, 0x60, 0, 1, 0x7b];
  const functions = [3, 2, 1, 0];
  const code = [10, body.length + 2, 1, body.length, ...body];
  try {
    // Validation alone passes in a page whose security policy forbids compiling.
    return Boolean(new WebAssembly.Module(Uint8Array.from([...header, ...types, ...functions, ...code])));
  } catch {
    return false;
  }
}

let simd: boolean | undefined;
let relaxedSimd: boolean | undefined;

export function hasWasmSimd(): boolean {
  return (simd ??= accepts(ZERO_VECTOR));
}

/** Relaxed SIMD brings fused multiply-add. */
export function hasRelaxedSimd(): boolean {
  return (relaxedSimd ??= accepts([...ZERO_VECTOR, ...ZERO_VECTOR, ...ZERO_VECTOR, ...RELAXED_MADD]));
}
