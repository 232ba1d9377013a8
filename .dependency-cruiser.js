/** Lowest first. A layer may import those before it; folders in one group may not import each other. */
const LAYERS = [
  ["kernels"],
  ["src/core"],
  ["src/linalg"],
  ["src/curves"],
  ["src/table"],
  ["src/estimator"],
  ["src/methods"],
  ["src/pipeline"],
  ["src/io", "src/plot"],
  ["src/server", "src/jobs"],
  ["src/cli"],
];

const inAny = (folders) => `^(${folders.join("|")})/`;

const layerRules = LAYERS.flatMap((group, level) =>
  group.map((folder) => ({
    name: `layer-${folder}`,
    severity: "error",
    from: { path: inAny([folder]) },
    to: { path: "^(src|kernels)/", pathNot: inAny([folder, ...LAYERS.slice(0, level).flat()]) },
  })),
);

/** What kernels compute, in float64 and free of tensors. Methods and implementations share these. */
const DEFINITIONS = [
  ".*/contract",
  "align/warp/(distances|recurrences)",
  "map/elementwise/formulas",
  "pairs/(reductions|top-k)",
  "rows/resample/interpolation",
  "rows/slopes/differences",
  "runtime/whole",
  "solve/(band-matrix|gram-schmidt|penalty-search)",
].map((name) => `^kernels/${name}\\.ts$`);

export default {
  forbidden: [
    ...layerRules,
    {
      name: "kernels-are-dispatched",
      comment: "Call a kernel through its index, so that the active backend runs it.",
      severity: "error",
      from: { path: "^src/" },
      to: { path: "^kernels/", pathNot: ["^kernels/runtime/", "/index\\.ts$", ...DEFINITIONS] },
    },
    {
      name: "definitions-hold-no-implementation",
      severity: "error",
      from: { path: DEFINITIONS },
      to: { pathNot: DEFINITIONS, dependencyTypesNot: ["type-only"] },
    },
    {
      name: "no-cycles",
      comment: "Imports of types count too.",
      severity: "error",
      from: {},
      to: { circular: true },
    },
    {
      name: "node-modules-stay-out-of-pages",
      severity: "error",
      from: { pathNot: ["\\.node\\.ts$", "^src/(cli|server|jobs)/"] },
      to: { dependencyTypes: ["core"] },
    },
    {
      name: "no-development-packages",
      severity: "error",
      from: {},
      to: { dependencyTypes: ["npm-dev"], dependencyTypesNot: ["type-only", "npm-peer"] },
    },
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    exclude: "\\.as\\.ts$",
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ["exports"],
      conditionNames: ["tensorfda-source", "import", "node", "default"],
    },
  },
};
