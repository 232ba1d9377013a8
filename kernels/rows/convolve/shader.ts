/** A thread takes one row, one filter at one dilation, and up to four biases. `plan` has eight numbers for it. */
export const COUNT_SHADER = /* wgsl */ `
fn run(row: i32, column: i32) {
  let at = 8 * column;
  let feature = plan[at];
  let count = plan[at + 1];
  let dilation = plan[at + 2];
  let margin = plan[at + 3];
  let taps = plan[at + 4];
  let subset = plan[at + 5];
  var limits = vec4f();
  for (var k = 0; k < count; k++) { limits[k] = biases[feature + k]; }
  var above = vec4f();
  for (var t = margin; t < u.m - margin; t++) {
    var chosen = 0.0;
    var whole = 0.0;
    for (var member = 1; member <= subsets[subset]; member++) {
      let channel = subsets[subset + member];
      let start = (row * u.channels + channel) * u.m;
      for (var tap = 0; tap < 9; tap++) {
        let j = t + (tap - 4) * dilation;
        let value = select(pads[channel], x[start + clamp(j, 0, u.m - 1)], j >= 0 && j < u.m);
        whole += value;
        chosen += select(0.0, value, ((taps >> u32(tap)) & 1) == 1);
      }
    }
    above += vec4f(vec4f(chosen - whole / 3.0) > limits);
  }
  for (var k = 0; k < count; k++) { y[row * u.features + feature + k] = above[k] / f32(u.m - 2 * margin); }
}`;
