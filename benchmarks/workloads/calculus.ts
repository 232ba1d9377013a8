import { derive, fitBasis, integrate, pointwise, smooth, subtract } from "tensorfda";
import { toCurves, type Workload } from "./workload.js";

const SAVGOL = { method: "savgol", window: 15, degree: 4 } as const;

export const CALCULUS: Record<string, Workload> = {
  calculus: {
    inputs: { x: { n: 100_000 } },
    target: 10,
    prepare: (inputs) => async () => {
      using x = toCurves(inputs.x);
      using smoothed = await smooth(x, SAVGOL);
      using slopes = await derive(smoothed);
      return await integrate(slopes);
    },
    tolerance: 1e-4,
    peers: ["calculus.py"],
  },
  "calculus-f64": {
    inputs: { x: { n: 100_000, float64: true } },
    target: 3,
    prepare: (inputs) => async () => {
      using x = toCurves(inputs.x);
      using smoothed = await smooth(x, SAVGOL);
      using curvature = await derive(smoothed, { order: 2 });
      return await curvature.toFloat64Array();
    },
    tolerance: 1e-4,
    peers: ["calculus.py"],
  },
  "centre-f64": {
    inputs: { x: { n: 100_000, float64: true } },
    target: 0.4,
    prepare: (inputs) => async () => {
      using x = toCurves(inputs.x);
      using mean = (await pointwise(x, { statistics: ["mean"] })).mean;
      using centred = await subtract(x, mean);
      return await centred.toFloat64Array();
    },
    tolerance: 1e-6,
    peers: ["calculus.py"],
  },
  lowess: {
    inputs: { x: { n: 5000 } },
    target: 25,
    prepare: (inputs) => async () => {
      using x = toCurves(inputs.x);
      using smoothed = await smooth(x);
      return await smoothed.toFloat64Array();
    },
    tolerance: 1e-3,
    peers: ["lowess.R"],
  },
  spline: {
    inputs: { x: { n: 5000 } },
    target: 2,
    prepare: (inputs) => async () => {
      using x = toCurves(inputs.x);
      using fit = await fitBasis(x, { basis: "cr", k: 25 });
      return await fit.toFloat64Array();
    },
    // Both stop their search for the penalty within a tolerance, and the criterion is flat near its minimum.
    tolerance: 1e-2,
    peers: ["calculus.py"],
  },
};
