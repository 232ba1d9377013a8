// One file a topic, one line a file. ../adapter.ts says what an op looks like.
export { across } from "./across.js";
export { along } from "./along.js";
export { anova } from "./anova.js";
export { basis } from "./basis.js";
export { distance } from "./distance.js";
export { exploration } from "./exploration.js";
export { neighbors } from "./neighbors.js";
export { regression } from "./regression.js";
