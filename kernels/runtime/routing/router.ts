import { Tensor } from "@tensorflow/tfjs-core";
import { HandOver, type KernelContext, type KernelFamily, within } from "../context.js";
import { TensorFdaError } from "../error.js";
import { HostMatrix } from "../host-matrix.js";
import { queueDrained } from "../recording.js";
import { Calibration, type Rates } from "./calibration.js";
import { downloadTime, type Fate, History, type Side, uploadTime } from "./history.js";
import { broughtHome, isOn, type Operand, operandsOf, variantOf } from "./operands.js";
import type { KernelCall, Router, Work } from "./route.js";

/** For a kernel that states no `work`: about what it costs to read and write a value in main memory. */
const OPERATIONS_PER_VALUE = 16;
/** Fewer operations end before a GPU could be told of them. */
const TINY = 2 ** 20;
/** How many kernels ahead the router looks. */
const LOOKAHEAD = 6;
/** The side that seems slower is timed again once the other has run for this many times the expected loss. */
const RETRY_AFTER = 20;
/** Timing a GPU kernel takes a wait, so only the first few runs are timed, and then one in so many. */
const [FIRST_TIMED, TIMED_EVERY] = [3, 16];
/** A kernel that the GPU hands back counts as this many times slower there. */
const HANDED_BACK = 4;

/** Sends each kernel to the processor or the GPU, by measured cost. docs/backends.md tells how. */
export class CostRouter implements Router {
  readonly #calibration: Calibration;
  readonly #histories = new Map<string, History>();
  readonly #fates = new WeakMap<object, Fate>();
  /** The time lost so far for want of moving an operand. Once that would have paid for the move, it is made. */
  readonly #losses = new WeakMap<object, number>();
  /** Milliseconds in kernels that have a shader. */
  #elapsed = 0;

  /** If the GPU fails while it is measured, `onFailure` is told why, and the work stays on the processor. */
  constructor(
    private readonly gpu: KernelFamily,
    onFailure: (why: string) => void,
  ) {
    this.#calibration = new Calibration(gpu, onFailure);
  }

  noteRead(tensor: Tensor): void {
    const fate = this.#fates.get(tensor);
    if (fate) fate.isRead = true;
  }

  async route<Input, Output>(context: KernelContext, call: KernelCall<Input, Output>): Promise<Output> {
    const operands = operandsOf(call.input);
    const work = workOf(call.work, operands);
    const isHome = operands.every((operand) => isOn("processor", operand));
    if (call.runsOn(this.gpu) !== this.gpu || (isHome && work.operations < TINY)) {
      for (const { value } of operands) if (value instanceof Tensor) this.noteRead(value);
      const home = routedTo(context, context.family);
      return call.run(home, await broughtHome(home, call.input));
    }
    const history = this.#historyOf(`${context.caller} ${call.name} ${variantOf(call.input)}`, work, operands);
    await this.#calibration.advance(context, this.#elapsed, history.onProcessor());
    const { rates } = this.#calibration;
    const side = history.isBarred
      ? "processor"
      : rates
        ? this.#choose(rates, history, operands)
        : isHome
          ? "processor"
          : "gpu";
    const start = performance.now();
    const output =
      side === "gpu"
        ? await this.#onGpu(context, call, history, work)
        : await onProcessor(context, call, history, work);
    const ms = performance.now() - start;
    history.ran(side, ms);
    this.#elapsed += ms;
    this.#follow(output, history);
    return output;
  }

  #historyOf(label: string, work: Required<Work>, operands: Operand[]): History {
    const fates = operands.flatMap(({ value }) => this.#fates.get(value) ?? []);
    const depth = Math.min(LOOKAHEAD, Math.max(0, ...fates.map(({ maker }) => maker.depth + 1)));
    const sizes = [work.operations, operands[0]?.bytes].map((size) => Math.round(Math.log2(size)));
    const key = `${label} ${depth} ${sizes.join()}`;
    const history = this.#histories.get(key) ?? new History(depth, work);
    this.#histories.set(key, history);
    history.work = work;
    for (const { maker, takers } of fates) if (maker.depth < depth) takers.set(history, (takers.get(history) ?? 0) + 1);
    return history;
  }

  /** Records what becomes of the tensors of an output. */
  #follow(output: unknown, history: History): void {
    const tensors = operandsOf(output).filter(({ value }) => value instanceof Tensor);
    history.resultBytes = totalBytes(tensors);
    const fate = history.newFate();
    for (const { value } of tensors) this.#fates.set(value, fate);
  }

  #choose(rates: Rates, history: History, operands: Operand[]): Side {
    const [toGpu, toProcessor] = [absentFrom("gpu", operands), absentFrom("processor", operands)];
    // A wait that the host would have later anyway is no cost of bringing the inputs home now.
    const isWaitDue = toProcessor.some(({ value }) => this.#fates.get(value)?.maker.isResultRead);
    const fetching = downloadTime(rates, totalBytes(toProcessor)) - (isWaitDue ? rates.latency : 0);
    const gain = history.gain(rates) - uploadTime(rates, totalBytes(toGpu)) + fetching;
    const [best, other]: Side[] = gain > 0 ? ["gpu", "processor"] : ["processor", "gpu"];
    const loss = Math.abs(gain);
    // A guess at the processor's time is checked sooner than a timing.
    const patience = other === "processor" && history.runs.processor === 0 ? 1 : RETRY_AFTER;
    if (history.idle[other] > patience * Math.max(loss, history.measured(best) ?? loss)) return other;

    const [obstacle] = other === "gpu" ? toGpu : toProcessor;
    if (!obstacle || ArrayBuffer.isView(obstacle.value)) return best;
    const move = other === "gpu" ? uploadTime(rates, obstacle.bytes) : fetching;
    const owner = obstacle.value instanceof HostMatrix ? obstacle.value.identity : obstacle.value;
    const lost = (this.#losses.get(owner) ?? 0) + Math.max(0, move - loss);
    this.#losses.set(owner, lost < move ? lost : 0);
    return lost < move ? best : other;
  }

  async #onGpu<Input, Output>(
    context: KernelContext,
    call: KernelCall<Input, Output>,
    history: History,
    work: Work,
  ): Promise<Output> {
    const { rates } = this.#calibration;
    const uploaded = totalBytes(absentFrom("gpu", operandsOf(call.input)));
    const start = performance.now();
    let output: Output;
    try {
      output = await call.run(routedTo(context, this.gpu), call.input);
    } catch (error) {
      const code = error instanceof TensorFdaError ? error.code : undefined;
      // A call that is tried again must not fail in the same way.
      if (code === "DEVICE_ERROR") history.isBarred = true;
      if (code !== "TOO_LARGE" && !(error instanceof HandOver)) throw error;
      output = await onProcessor(context, call, history, work);
      history.addTiming("gpu", HANDED_BACK * (performance.now() - start), work);
      return output;
    }
    if (!rates) return output;
    // A kernel that gives tensors returns while its work is still queued.
    const isQueued = operandsOf(output).some(({ value }) => value instanceof Tensor);
    if (isQueued) {
      const isDue = history.runs.gpu < FIRST_TIMED || history.runs.gpu % TIMED_EVERY === 0;
      if (!isDue || 4 * rates.latency > history.onProcessor()) return output;
      await queueDrained(this.gpu);
    }
    const overhead = uploadTime(rates, uploaded) + (isQueued ? rates.latency : 0);
    const ms = performance.now() - start;
    history.addTiming("gpu", ms - overhead, work);
    // The upload took no longer than the whole, and a large one says more than a trial.
    if (ms > 1) rates.bytesUploaded = Math.max(rates.bytesUploaded, uploaded / ms);
    return output;
  }
}

async function onProcessor<Input, Output>(
  context: KernelContext,
  call: KernelCall<Input, Output>,
  history: History,
  work: Work,
): Promise<Output> {
  const home = routedTo(context, context.family);
  const input = await broughtHome(home, call.input);
  const start = performance.now();
  const output = await call.run(home, input);
  history.addTiming("processor", performance.now() - start, work);
  return output;
}

function routedTo(context: KernelContext, family: KernelFamily): KernelContext {
  return { ...within(context, 0, 1), family, isRouted: true };
}

function workOf(stated: Work | undefined, operands: Operand[]): Required<Work> {
  const reading = Math.max(1, (OPERATIONS_PER_VALUE * totalBytes(operands)) / 4);
  const operations = stated?.operations ?? reading;
  const results = stated?.results ?? (operands[0]?.bytes ?? 0) / 4;
  return { operations: Math.max(operations, reading), onProcessor: stated?.onProcessor ?? operations, results };
}

function absentFrom(side: Side, operands: Operand[]): Operand[] {
  return operands.filter((operand) => !isOn(side, operand));
}

function totalBytes(operands: Operand[]): number {
  return operands.reduce((sum, { bytes }) => sum + bytes, 0);
}
