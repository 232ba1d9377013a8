import type { Formula } from "../../../kernels/map/elementwise/formulas.js";

/** One curve as `offset + scale * values`. A scale of 0 marks a constant. */
export interface RowScale {
  offset: number;
  scale: number;
}

/** How one curve's result is `offset + scale * formula`, and the kernel's `a0, a1, b0, b1, c0, ...` that give it. */
export interface RowPlan extends RowScale {
  coefficients: number[];
  /** The result is `offset` throughout, so any scale will do. */
  flat?: boolean;
}

/** An operation in terms of the elementwise kernel. Levels and units are worked out here, in float64. */
export interface DeviceRule {
  formula: Formula;
  plan(a: RowScale, b: RowScale): RowPlan;
}

/** A row as `level + size * (shift + slope * values)`. */
interface Term {
  level: number;
  size: number;
  shift: number;
  slope: number;
}

/**
 * A level that dwarfs the curve's shape is kept out of float32, so that 1e6 + signal keeps its signal. A smaller one
 * joins the values, so that a result near 0 is not the difference of two larger numbers.
 */
function termOf({ offset, scale }: RowScale, margin = 2): Term {
  if (Math.abs(offset) >= margin * scale) return { level: offset, size: scale, shift: 0, slope: Math.sign(scale) };
  const size = Math.abs(offset) + scale;
  return { level: 0, size, shift: offset / size, slope: scale / size };
}

/** `offset` plus the kernel's terms times `weights`, which are scaled to order 1. */
function weighted(offset: number, inputs: number[], weights: number[]): RowPlan {
  const total = weights.reduce((sum, weight) => sum + Math.abs(weight), 0);
  const scale = total === 0 ? Math.abs(offset) || 1 : total;
  return { offset, scale, flat: total === 0, coefficients: [...inputs, ...weights.map((weight) => weight / scale)] };
}

export function sumRule(sign: 1 | -1): DeviceRule {
  return {
    formula: "bilinear",
    plan: (a, b) => weighted(a.offset + sign * b.offset, [0, 1, 0, 1], [a.scale, sign * b.scale]),
  };
}

export const PRODUCT: DeviceRule = {
  formula: "bilinear",
  plan(first, second) {
    const [a, b] = [termOf(first), termOf(second)];
    const weights = [a.size * b.level, a.level * b.size, a.size * b.size];
    return weighted(a.level * b.level, [a.shift, a.slope, b.shift, b.slope], weights);
  },
};

export const QUOTIENT: DeviceRule = {
  formula: "ratio",
  plan(first, second) {
    const [a, b] = [termOf(first), termOf(second)];
    if (b.level === 0) {
      const inputs = [a.shift, a.slope, b.shift, b.slope];
      return weighted(0, inputs, [a.size / b.size, 0, a.level / b.size]);
    }
    // With the divisor as level * (1 + z): a / b = ratio + (a's shape / level - ratio * z) / (1 + z).
    const [ratio, reach] = [a.level / b.level, b.size / b.level];
    const plan = weighted(ratio, [a.shift, a.slope, 0, reach], [a.size / b.level, -ratio * reach, 0]);
    plan.coefficients[5] = reach === 0 ? 0 : plan.coefficients[5] / reach;
    plan.coefficients.push(1);
    return plan;
  },
};

/** For a constant exponent. */
export const POWER: DeviceRule = {
  formula: "power",
  plan(base, { offset: exponent }) {
    const { level, size, shift, slope } = termOf(base, Math.max(2, Math.abs(exponent)));
    if (level === 0) return { offset: 0, scale: size ** exponent, coefficients: [shift, slope, 0, 0, 0, exponent] };
    const raised = level ** exponent;
    return { offset: raised, scale: raised, coefficients: [0, size / level, 0, 0, 1, exponent] };
  },
};

export const ABSOLUTE: DeviceRule = {
  formula: "fold",
  plan(row) {
    const { level, size, shift, slope } = termOf(row, 4);
    if (level === 0) return { offset: 0, scale: size, coefficients: [shift, slope] };
    const mirror = -2 * Math.min(Math.abs(level) / size, 2 ** 40);
    return { offset: Math.abs(level), scale: size, coefficients: [0, Math.sign(level), 0, 0, mirror] };
  },
};

/** The logarithm of `plus + value`. */
export function logRule(base: number, plus: 0 | 1 = 0): DeviceRule {
  const scale = 1 / Math.log(base);
  return {
    formula: "log",
    plan(row) {
      const { level, size, shift, slope } = termOf({ ...row, offset: row.offset + plus });
      if (level === 0) return { offset: scale * Math.log(size), scale, coefficients: [shift, slope] };
      const offset = scale * (plus ? Math.log1p(row.offset) : Math.log(level));
      return { offset, scale, coefficients: [0, size / level, 0, 0, 1] };
    },
  };
}

/** The exponential, less `minus`. */
export function expRule(minus: 0 | 1): DeviceRule {
  return {
    formula: "exp",
    plan({ offset, scale }) {
      const level = Math.exp(offset);
      if (scale > 1) return { offset: 0 - minus, scale: level, coefficients: [0, scale] };
      return { offset: minus ? Math.expm1(offset) : level, scale: level, coefficients: [0, scale, 0, 0, 1] };
    },
  };
}
