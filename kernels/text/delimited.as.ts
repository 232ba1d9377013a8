const LF: u8 = 10;
const CR: u8 = 13;
const SPACE: u8 = 32;
const QUOTE: u8 = 34;
const PLUS: u8 = 43;
const MINUS: u8 = 45;
const ZERO: u8 = 48;
const LOWER_E: u8 = 101;
/** "NA" and "NaN" or "nan", read as little-endian integers. */
const NA: u16 = 0x414e;
const NAN: u32 = 0x4e614e;
const LOWER_NAN: u32 = 0x6e616e;

const MOST_DIGITS = 19;
/** Up to this power of ten is a double. */
const EXACT_EXPONENT = 22;
/** Bounds the relative error of the double-double product, with room to spare. */
const PRODUCT_ERROR: f64 = 2.524354896707238e-29;
const SPLITTER: f64 = 134217729;

// prettier-ignore
const TENS = memory.data<u64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000, 100000000000000000, 1000000000000000000,
  10000000000000000000,
]);

/** Writes the number of whole lines, or -1 if there are over `most`, and then where each starts and the last ends. */
export function findLines(from: i32, to: i32, scratch: usize, text: usize, starts: usize, size: i32, most: i32): void {
  let count = 0;
  store<i32>(starts, -1);
  store<i32>(starts, 0, 4);
  for (let at = 0; at < size; at += 16) {
    let found = i8x16.bitmask(i8x16.eq(v128.load(text + at), i8x16.splat(LF)));
    for (; found !== 0; found &= found - 1) {
      const end = at + ctz(found) + 1;
      if (end > size) break;
      if (++count > most) return;
      store<i32>(starts + 4 * count, end, 4);
    }
  }
  store<i32>(starts, count);
}

/**
 * The double nearest to `digits` times a power of ten, which `power` holds as the sum of two doubles; NaN in the rare
 * case that the product, exact to about 100 bits (Dekker 1971), lies too near the middle between two doubles to tell.
 */
function roundedProduct(digits: u64, power: usize): f64 {
  const upper = f64(i64(digits >> 11)) * 2048;
  const lower = f64(i32(digits & 2047));
  const a = upper + lower;
  const aRest = lower - (a - upper);
  const b = load<f64>(power);
  const product = a * b;
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  const error = aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
  const rest = error + a * load<f64>(power, 8) + aRest * b;
  const above = product + (rest + product * PRODUCT_ERROR);
  return above === product + (rest - product * PRODUCT_ERROR) ? above : NaN;
}

/** Reads the number at `start` into `out`, and gives its end; 0 if it is none, or needs the general reader. */
function scanNumber(start: usize, out: usize, mark: i32, powers: usize, mostExponent: i32): usize {
  const sign = load<u8>(start);
  const first = start + usize(sign === MINUS) + usize(sign === PLUS);
  let at = first;
  let digits: u64 = 0;
  for (let digit: u32; (digit = u32(load<u8>(at)) - ZERO) < 10; at++) digits = 10 * digits + digit;
  let count = i32(at - first);
  if (count > MOST_DIGITS) return 0;
  let exponent = 0;
  if (i32(load<u8>(at)) === mark) {
    at++;
    // Up to eight digits at a time, within one integer.
    for (let taken = 8; taken === 8;) {
      let bytes = load<u64>(at) ^ 0x3030303030303030;
      taken = i32(ctz(((bytes + 0x7676767676767676) | bytes) & 0x8080808080808080)) >> 3;
      if (taken === 0) break;
      if (digits >= load<u64>(TENS + 8 * (MOST_DIGITS - taken))) return 0;
      bytes <<= u64(64 - 8 * taken);
      bytes = (bytes * 10 + (bytes >> 8)) & 0x00ff00ff00ff00ff;
      bytes = (bytes * 100 + (bytes >> 16)) & 0x0000ffff0000ffff;
      digits = digits * load<u64>(TENS + 8 * taken) + ((bytes * 10000 + (bytes >> 32)) & 0xffffffff);
      at += taken;
      exponent -= taken;
    }
    count -= exponent;
  }
  if (count === 0) return 0;
  if ((load<u8>(at) | 32) === LOWER_E) {
    const exponentSign = load<u8>(++at);
    at += usize(exponentSign === MINUS) + usize(exponentSign === PLUS);
    const from = at;
    let size = 0;
    for (let digit: u32; (digit = u32(load<u8>(at)) - ZERO) < 10; at++) size = 10 * size + digit;
    if (at === from || at > from + 4) return 0;
    exponent += exponentSign === MINUS ? -size : size;
  }
  let value: f64;
  if (digits >> 53 === 0 && u32(-exponent) <= u32(EXACT_EXPONENT)) {
    value = f64(i64(digits)) / load<f64>(powers + 16 * (mostExponent - exponent));
  } else {
    if (abs(exponent) > mostExponent) return 0;
    value = roundedProduct(digits, powers + 16 * (mostExponent + exponent));
    if (value !== value) return 0;
  }
  store<u64>(out, reinterpret<u64>(value) | (u64(sign === MINUS) << 63));
  return at;
}

/** The end of the text at `start`, or 0 if it has quotes anywhere but around it. */
function scanText(start: usize, end: usize, separator: i32): usize {
  const isQuoted = load<u8>(start) === QUOTE;
  let at = start + usize(isQuoted);
  for (; at < end && (isQuoted || i32(load<u8>(at)) !== separator); at++) {
    if (load<u8>(at) === QUOTE) return isQuoted ? at + 1 : 0;
  }
  return isQuoted ? 0 : at;
}

function skipMissing(start: usize, hasUsualMissing: bool): usize {
  const letters = load<u32>(start) & 0xffffff;
  if (!hasUsualMissing) return start;
  return start + (letters === NAN || letters === LOWER_NAN ? 3 : u16(letters) === NA ? 2 : 0);
}

/** A column's slot is its place in a row of `values`, or -1 if it is text, whose start and end go to `spans`. */
export function scanRows(
  from: i32,
  to: i32,
  scratch: usize,
  text: usize,
  starts: usize,
  slots: usize,
  powers: usize,
  values: usize,
  spans: usize,
  regular: usize,
  width: i32,
  points: i32,
  separator: i32,
  mark: i32,
  mostExponent: i32,
  hasUsualMissing: bool,
): void {
  for (let row = from; row < to; row++) {
    let at = text + load<i32>(starts + 4 * row, 4);
    let end = text + load<i32>(starts + 4 * row, 8) - 1;
    if (end > at && load<u8>(end - 1) === CR) end--;
    const out = values + 8 * usize(row) * points;
    let span = spans + 8 * usize(row) * (width - points);
    let hasNumber = false;
    let column = 0;
    for (; column < width && at <= end; column++) {
      const slot = load<i32>(slots + 4 * column);
      let next: usize;
      if (slot >= 0) {
        while (load<u8>(at) === SPACE) at++;
        next = scanNumber(at, out + 8 * slot, mark, powers, mostExponent);
        if (next !== 0) hasNumber = true;
        else {
          next = skipMissing(at, hasUsualMissing);
          store<f64>(out + 8 * slot, NaN);
        }
      } else {
        next = scanText(at, end, separator);
        if (next === 0) break;
        store<i32>(span, i32(at - text));
        store<i32>(span, i32(next - text), 4);
        span += 8;
      }
      if (next !== end && i32(load<u8>(next)) !== separator) break;
      at = next + 1;
    }
    store<u8>(regular + row, u8(hasNumber && column === width && at === end + 1));
  }
}
