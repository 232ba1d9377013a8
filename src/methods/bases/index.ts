export { BasisCurves, type BasisFit } from "./basis-curves.js";
export { type BasisOptions, fitBasis } from "./fit-basis.js";
export { type Fd, type FdBasis, fromFd, type FromFdOptions } from "./from-fd.js";
export { rebase } from "./rebase.js";
export { Spectrum, spectrum } from "./spectrum.js";
export type { WaveletName } from "./wavelets.js";
