import { beforeEach } from "vitest";

/** Properties that the library is known to break. Each must fail, so a fix has to take its line away. */
const OPEN_FAULTS = [
  /learner (ridge|lda).*constant, but for rounding/,
  /(learner|step) fpca.*alone, in any batch/,
  /dtw .*any grids.*diff/,
  /dtwPath .*any grids.*derivative/,
];

export function expectOpenFaults() {
  beforeEach(({ task }) => {
    task.fails = OPEN_FAULTS.some((pattern) => pattern.test(task.fullTestName));
  });
}
