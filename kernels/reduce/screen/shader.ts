import { IS_NAN } from "../row-ranges/shader.js";

export const SCREEN_SHADER = /* wgsl */ `${IS_NAN}
fn run(row: i32, column: i32) {
  let least = floors[row];
  var span = vec2i(0);
  for (var j = 0; j < u.m; j++) {
    let value = x[row * u.m + j];
    if (value >= least && value <= u.ceiling && !isNan(value)) { continue; }
    span = vec2i(select(span.x, j, span.y == 0), j + 1);
  }
  y[item] = span;
}`;
