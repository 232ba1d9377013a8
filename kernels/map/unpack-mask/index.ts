import { defineKernel } from "../../runtime/kernel.js";
import { unpackMaskGpu } from "./gpu.js";
import { unpackMaskCpu } from "./reference.js";

/** A mask of bytes as a tensor. */
export const unpackMask = defineKernel("unpackMask", { cpu: unpackMaskCpu, simd: unpackMaskCpu, gpu: unpackMaskGpu });
