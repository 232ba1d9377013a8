// What a kernel and the router know of each other. The router itself is loaded only where there is a hardware GPU.
import type { Tensor } from "@tensorflow/tfjs-core";
import type { KernelContext, KernelFamily } from "../context.js";

/** A rough size, by which a kernel is routed until it has been timed. An operation is one term of an L1 distance. */
export interface Work {
  operations: number;
  /** The operations on the processor, if it has a shortcut. */
  onProcessor?: number;
  /** The values in the result, if they are not about as many as in the largest input. */
  results?: number;
}

/** Terms of a matrix product that are done in the time of one operation. */
export const PRODUCT_SPEED = 3;

export interface KernelCall<Input, Output> {
  name: string;
  input: Input;
  /** Absent for a kernel that takes a few operations for each value of its inputs. */
  work: Work | undefined;
  runsOn(family: KernelFamily): KernelFamily;
  /** Runs it with the code of `context.family`, which may throw `HandOver`. */
  run(context: KernelContext, input: Input): Promise<Output>;
}

export interface Router {
  /** Runs a kernel where it should end soonest. */
  route<Input, Output>(context: KernelContext, call: KernelCall<Input, Output>): Promise<Output>;
  /** Learns that the host needs a tensor's values. */
  noteRead(tensor: Tensor): void;
}

/** There is a router under `auto` with a hardware GPU, and at no other time. */
export const routing: { router?: Router } = {};
