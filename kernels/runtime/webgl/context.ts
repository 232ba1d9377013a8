import { VERTEX_SOURCE } from "./source.js";

export type Gl = WebGL2RenderingContext;

const ERROR_NAMES = [
  "OUT_OF_MEMORY",
  "INVALID_ENUM",
  "INVALID_VALUE",
  "INVALID_OPERATION",
  "INVALID_FRAMEBUFFER_OPERATION",
] as const;

function takeErrors(gl: Gl): number[] {
  const errors: number[] = [];
  // Each kind of error has one flag, which reading clears.
  for (let error = gl.getError(); error !== gl.NO_ERROR && !errors.includes(error); error = gl.getError())
    errors.push(error);
  return errors;
}

/** WebGL skips a failed command in silence. Flags that others left set are not ours to report. */
export function checked<T>(gl: Gl, work: () => T): T {
  takeErrors(gl);
  const result = work();
  const errors = takeErrors(gl).map((error) => ERROR_NAMES.find((name) => gl[name] === error) ?? `error ${error}`);
  if (errors.length > 0) throw new Error(`WebGL reported ${errors.join(" and ")}`);
  return result;
}

/** WebGL has no callbacks, and its state changes only between tasks. */
async function until(gl: Gl, isDone: () => boolean): Promise<void> {
  while (!gl.isContextLost() && !isDone()) await new Promise((resolve) => setTimeout(resolve));
}

export async function finished(gl: Gl): Promise<void> {
  const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
  if (!fence) return;
  gl.flush();
  await until(gl, () => gl.clientWaitSync(fence, 0, 0) !== gl.TIMEOUT_EXPIRED);
  gl.deleteSync(fence);
}

export async function compile(gl: Gl, fragmentSource: string): Promise<WebGLProgram> {
  const background = gl.getExtension("KHR_parallel_shader_compile");
  const program = gl.createProgram();
  const shaders = [VERTEX_SOURCE, fragmentSource].map((source, at) => {
    const shader = gl.createShader(at === 0 ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER) as WebGLShader;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
    return shader;
  });
  gl.linkProgram(program);
  if (background) await until(gl, () => Boolean(gl.getProgramParameter(program, background.COMPLETION_STATUS_KHR)));
  const isLinked = Boolean(gl.getProgramParameter(program, gl.LINK_STATUS));
  const log = isLinked ? "" : gl.getShaderInfoLog(shaders[1]) || gl.getProgramInfoLog(program);
  for (const shader of shaders) gl.deleteShader(shader);
  if (isLinked) return program;
  gl.deleteProgram(program);
  throw new Error(`a shader did not compile: ${log}`);
}
