export { type HandlerOptions, type ScoringHandler, scoringHandler } from "./handler.js";
export type { RequestRecord } from "./metrics.js";
export { type ScoringServer, serve, type ServeOptions } from "./serve.js";
