import { ROUNDED_SHADER } from "../../runtime/gpu/rounded.js";

/** It adds in blocks, so that a wide band's total is not rounded at every step. */
export const BANDED_SHADER = /* wgsl */ `${ROUNDED_SHADER}
fn run(row: i32, column: i32) {
  let first = row * u.m + starts[column];
  var total = 0.0;
  for (var start = 0; start < u.width; start += 32) {
    var sum = 0.0;
    for (var k = start; k < min(u.width, start + 32); k++) { sum += weights[k * u.outputs + column] * x[first + k]; }
    total += rounded(sum);
  }
  y[item] = total;
}`;
