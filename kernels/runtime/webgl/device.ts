import { env, type KernelBackend, type Tensor } from "@tensorflow/tfjs-core";
import { TensorFdaError } from "../error.js";
import { describeRenderer } from "../gpu/adapters.js";
import {
  compileOnce,
  type Device,
  DeviceArray,
  type Element,
  type Launch,
  type Mapped,
  type PreparedLaunch,
  type Span,
  TRANSFER_WORDS,
} from "../gpu/device.js";
import { Pacer } from "../gpu/pacer.js";
import { Pool } from "../gpu/pool.js";
import { checked, compile, finished, type Gl } from "./context.js";
import { fragmentHeader, fragmentSource } from "./source.js";
import { createTexture, layoutOf, textureOf, writeTexture } from "./texture.js";

interface StockTexture {
  texture: WebGLTexture;
  texShape: [number, number];
}

interface StockRecord {
  values?: unknown;
  texture?: StockTexture | null;
  slice?: unknown;
}

/** The parts of TensorFlow.js's `MathBackendWebGL` that we use. */
interface StockBackend extends KernelBackend {
  gpgpu: { gl: Gl | WebGLRenderingContext };
  texData: { get(dataId: object): StockRecord };
  textureManager: { releaseTexture(texture: StockTexture, ...rest: unknown[]): void };
  numBytesInGPU: number;
  /** The step behind the public `readToGPU`, which throws for a slice. */
  decode(dataId: object, texShape: [number, number]): { dataId: object };
}

/** Browsers refuse much larger textures, whatever their sides. */
const MAX_WORDS = 2 ** 27;

/** Reading always gives four channels, so words are first packed four to a texel. */
const PACKERS: Partial<Record<Element, string>> = {
  float: "bitcast<vec4i>(vec4f(x[at], x[at + 1], x[at + 2], x[at + 3]))",
  ivec2: "vec4i(x[at / 2], x[at / 2 + 1])",
};

const UNPACK = "fn run(row: i32, column: i32) { y[item] = x[column >> 2][column & 3]; }";

export class WebglDevice implements Device {
  readonly backend: StockBackend;
  readonly emulated: boolean;
  readonly longestRead = TRANSFER_WORDS;
  readonly pacer = new Pacer();
  readonly pool = new Pool<DeviceArray>();
  readonly #gl: Gl;
  readonly #framebuffer: WebGLFramebuffer;
  readonly #vertices: WebGLVertexArrayObject;
  readonly #programs = new Map<string, Promise<WebGLProgram>>();
  /** The holds that tensors have on our textures. */
  readonly #attached = new WeakMap<StockTexture, DeviceArray>();
  #wasLost = false;

  constructor(caller: string, backend: KernelBackend) {
    this.backend = backend as StockBackend;
    const { gl } = this.backend.gpgpu;
    if (!("texStorage2D" in gl) || !(gl.isContextLost() || gl.getExtension("EXT_color_buffer_float"))) {
      const problem = 'the active webgl backend lacks WebGL 2 with float32 textures; call useBackend("simd")';
      throw new TensorFdaError("BACKEND_UNAVAILABLE", caller, problem);
    }
    this.#gl = gl;
    this.emulated = describeRenderer(gl).emulated;
    this.#framebuffer = gl.createFramebuffer();
    this.#vertices = gl.createVertexArray();
    // A browser may restore the context, but not what it held.
    gl.canvas.addEventListener("webglcontextlost", () => (this.#wasLost = true));
    // The backend's own pool keeps a texture of every shape that it ever saw, so ours stay out of it.
    const manager = this.backend.textureManager;
    const release = manager.releaseTexture.bind(manager);
    manager.releaseTexture = (texture, ...rest) => {
      const array = this.#attached.get(texture);
      if (array) array.dispose();
      else release(texture, ...rest);
    };
  }

  get capacity(): number {
    return Math.min(MAX_WORDS, 4 ** Math.floor(Math.log2(env().getNumber("WEBGL_MAX_TEXTURE_SIZE"))));
  }

  get lost(): string | undefined {
    this.#wasLost ||= this.#gl.isContextLost();
    return this.#wasLost ? "the browser took the WebGL context away" : undefined;
  }

  async create(element: Element, length: number): Promise<DeviceArray> {
    return createTexture(this.#gl, element, length);
  }

  async submit(record: () => void): Promise<void> {
    checked(this.#gl, record);
  }

  write(array: DeviceArray, offset: number, values: Float32Array | Int32Array): void {
    writeTexture(this.#gl, array, offset, values);
  }

  clear(): void {
    // A draw writes every element of its outputs.
  }

  async read(array: DeviceArray, offset: number, count: number): Promise<Mapped> {
    const gl = this.#gl;
    const words = new Int32Array(count);
    const packed = createTexture(gl, "ivec4", Math.ceil(count / 4));
    const { width, height } = layoutOf(packed.length);
    const pixels = gl.createBuffer();
    try {
      const source = `fn run(row: i32, column: i32) { let at = u.offset + 4 * column; y[item] = ${PACKERS[array.element]}; }`;
      await this.#convert(source, array, packed, { offset });
      checked(gl, () => {
        this.#withTargets([packed], () => {
          gl.bindBuffer(gl.PIXEL_PACK_BUFFER, pixels);
          gl.bufferData(gl.PIXEL_PACK_BUFFER, 16 * width * height, gl.STREAM_READ);
          gl.readPixels(0, 0, width, height, gl.RGBA_INTEGER, gl.INT, 0);
          gl.bindBuffer(gl.PIXEL_PACK_BUFFER, null);
        });
      });
      await finished(gl);
      checked(gl, () => {
        gl.bindBuffer(gl.PIXEL_PACK_BUFFER, pixels);
        gl.getBufferSubData(gl.PIXEL_PACK_BUFFER, 0, words);
        gl.bindBuffer(gl.PIXEL_PACK_BUFFER, null);
      });
      return { words, dispose: () => undefined };
    } finally {
      gl.deleteBuffer(pixels);
      packed.dispose();
    }
  }

  async prepare(launch: Launch): Promise<PreparedLaunch> {
    const key = fragmentHeader(launch) + launch.source;
    const program = await compileOnce(this.#programs, key, () => compile(this.#gl, fragmentSource(launch)));
    const outputs = Object.values(launch.outputs);
    if (outputs.some(({ length }) => length !== launch.rows * launch.columns)) {
      throw new Error("a fragment shader writes exactly one element of each output for each item");
    }
    const { width, height } = layoutOf(outputs[0].length);
    const gl = this.#gl;
    const dispatch = (span: Span): void => {
      gl.useProgram(program);
      setUniforms(gl, program, launch);
      gl.bindVertexArray(this.#vertices);
      gl.viewport(0, 0, width, height);
      gl.enable(gl.SCISSOR_TEST);
      gl.scissor(span.column, span.row, span.columns, span.rows);
      this.#withTargets(outputs, () => gl.drawArrays(gl.TRIANGLES, 0, 3));
    };
    return { rows: height, columns: width, limit: Infinity, dispatch };
  }

  finished(): Promise<void> {
    return finished(this.#gl);
  }

  recordOf(tensor: Tensor): StockRecord {
    return this.backend.texData.get(tensor.dataId);
  }

  holds(tensor: Tensor): boolean {
    return Boolean(this.recordOf(tensor).texture);
  }

  async view(tensor: Tensor): Promise<DeviceArray> {
    const { texture, slice } = this.recordOf(tensor);
    const ours = texture && !slice && this.#attached.get(texture);
    if (ours) return ours.share();
    // A stock operation made it, in one of several layouts. TensorFlow.js can turn each into a dense one.
    const texels = Math.ceil(tensor.size / 4);
    const { width, height } = layoutOf(texels);
    const dense = checked(this.#gl, () => this.backend.decode(tensor.dataId, [height, width]));
    let copy: DeviceArray | undefined;
    try {
      copy = createTexture(this.#gl, "float", tensor.size);
      const packed = this.backend.texData.get(dense.dataId).texture as StockTexture;
      await this.#convert(UNPACK, new DeviceArray(packed.texture, "vec4", texels), copy);
      return copy;
    } catch (error) {
      copy?.dispose();
      throw error;
    } finally {
      this.backend.disposeData(dense.dataId);
    }
  }

  attach(tensor: Tensor, array: DeviceArray): void {
    const { width, height } = layoutOf(array.length);
    const texture: StockTexture = { texture: textureOf(array), texShape: [height, width] };
    this.#attached.set(texture, array.share());
    this.backend.numBytesInGPU += 4 * width * height;
    Object.assign(this.recordOf(tensor), { texture, texShape: texture.texShape, isPacked: false, values: null });
  }

  /** Fills `y` from `x` in one draw. */
  async #convert(source: string, x: DeviceArray, y: DeviceArray, integers?: Launch["integers"]): Promise<void> {
    const launch = { source, rows: 1, columns: y.length, cost: 1, inputs: { x }, outputs: { y }, integers };
    const { rows, columns, dispatch } = await this.prepare(launch);
    await this.submit(() => dispatch({ row: 0, rows, column: 0, columns }));
  }

  /** A texture that stays attached to a framebuffer outlives its deletion. */
  #withTargets(targets: DeviceArray[], work: () => void): void {
    const gl = this.#gl;
    const slots = targets.map((_, at) => gl.COLOR_ATTACHMENT0 + at);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.#framebuffer);
    slots.forEach((slot, at) =>
      gl.framebufferTexture2D(gl.FRAMEBUFFER, slot, gl.TEXTURE_2D, textureOf(targets[at]), 0),
    );
    gl.drawBuffers(slots);
    work();
    for (const slot of slots) gl.framebufferTexture2D(gl.FRAMEBUFFER, slot, gl.TEXTURE_2D, null, 0);
  }
}

/** Set for each draw, since other calls use the context in between. */
function setUniforms(gl: Gl, program: WebGLProgram, { rows, columns, inputs, integers, floats }: Launch): void {
  const place = (name: string): WebGLUniformLocation | null => gl.getUniformLocation(program, name);
  const items = { itemShift: layoutOf(rows * columns).shift, itemCount: rows * columns, itemsInRow: columns };
  for (const [name, value] of Object.entries({ ...items, ...integers })) gl.uniform1i(place(`u.${name}`), value);
  for (const [name, value] of Object.entries(floats ?? {})) gl.uniform1f(place(`u.${name}`), value);
  const present = Object.entries(inputs).filter((entry): entry is [string, DeviceArray] => entry[1] !== null);
  for (const [unit, [name, array]] of present.entries()) {
    gl.activeTexture(gl.TEXTURE0 + unit);
    gl.bindTexture(gl.TEXTURE_2D, textureOf(array));
    gl.uniform1i(place(`${name}_texture`), unit);
    gl.uniform1i(place(`${name}_shift`), layoutOf(array.length).shift);
  }
}
