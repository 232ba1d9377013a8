import { at64, rowAt, storeLanes } from "../../runtime/wasm/vector.as";

// prettier-ignore
enum Operation {
  Add, Subtract, Multiply, Divide, Power, Abs, Sqrt, Exp, Expm1, Log, Log1p, Log2, Log10,
  Sin, Cos, Tan, Tanh, Sign, Floor, Ceil, Round, Trunc,
}

/** What has no vector instruction. */
function calculateOne(operation: Operation, a: f64): f64 {
  if (isNaN(a)) return a;
  // prettier-ignore
  switch (operation) {
    case Operation.Exp: return Math.exp(a);
    case Operation.Expm1: return Math.expm1(a);
    case Operation.Log: return Math.log(a);
    case Operation.Log1p: return Math.log1p(a);
    case Operation.Log2: return Math.log2(a);
    case Operation.Log10: return Math.log10(a);
    case Operation.Sin: return Math.sin(a);
    case Operation.Cos: return Math.cos(a);
    case Operation.Tan: return Math.tan(a);
    case Operation.Tanh: return Math.tanh(a);
    case Operation.Sign: return Math.sign(a);
    default: return Math.round(a);
  }
}

function calculateFunction(operation: Operation, a: v128): v128 {
  if (operation == Operation.Abs) return f64x2.abs(a);
  if (operation == Operation.Sqrt) return f64x2.sqrt(a);
  if (operation == Operation.Floor) return f64x2.floor(a);
  if (operation == Operation.Ceil) return f64x2.ceil(a);
  if (operation == Operation.Trunc) return f64x2.trunc(a);
  const first = calculateOne(operation, f64x2.extract_lane(a, 0));
  return f64x2(first, calculateOne(operation, f64x2.extract_lane(a, 1)));
}

/** An operand that does not vary along a row is one number there. */
export function calculateRows(
  from: i32,
  to: i32,
  _scratch: usize,
  a: usize,
  b: usize,
  out: usize,
  m: i32,
  aStep: i32,
  bStep: i32,
  operation: i32,
  aVaries: bool,
  bVaries: bool,
): void {
  const infinity = f64x2.splat(Infinity);
  for (let i = from; i < to; i++) {
    const rowA = rowAt<f64>(a, i, aStep);
    const rowB = rowAt<f64>(b, i, bStep);
    const target = rowAt<f64>(out, i, m);
    for (let j = 0; j < m; j += 2) {
      const p = aVaries ? v128.load(at64(rowA, j)) : v128.load64_splat(rowA);
      const q = bVaries ? v128.load(at64(rowB, j)) : v128.load64_splat(rowB);
      let values: v128;
      if (operation == Operation.Subtract) values = f64x2.sub(p, q);
      else if (operation == Operation.Add) values = f64x2.add(p, q);
      else if (operation == Operation.Multiply) values = f64x2.mul(p, q);
      else if (operation == Operation.Divide) values = f64x2.div(p, q);
      else values = calculateFunction(operation, p);
      // `pmin` turns NaN into infinity.
      values = f64x2.pmin(infinity, values);
      const isGap = v128.or(f64x2.ne(p, p), f64x2.ne(q, q));
      storeLanes<f64>(at64(target, j), v128.bitselect(f64x2.splat(NaN), values, isGap), m - j);
    }
  }
}
