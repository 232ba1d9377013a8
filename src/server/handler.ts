import { createHash, timingSafeEqual } from "node:crypto";
import { Hono } from "hono";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { type OptionReader, readOptions, show } from "../core/options.js";
import { currentBackend } from "../core/backends/select.js";
import { expectModel, type Model } from "../pipeline/model.js";
import { describeModel, scoreTable } from "../pipeline/scoring.js";
import { Batcher } from "./batcher.js";
import { describeApi } from "./openapi.js";
import { refusalOf, refuse } from "./refusal.js";
import { formatOf, inputsOf, RequestReader } from "./request.js";

/** Options of `scoringHandler`. */
export interface HandlerOptions {
  /** The bearer token that all routes but `/health` ask for. Default: the variable `TENSORFDA_TOKEN`, or else none. */
  token?: string;
  /** The largest request body; larger ones get 413. Default 8 MiB. */
  maxBodyBytes?: number;
  /** The most requests that may be arriving, waiting or running at once; further ones get 503. Default 256. */
  maxQueue?: number;
  /** Receives each failure that is not the request's fault; the client gets a bare 500. Default: `console.error`. */
  onError?: (error: unknown) => void;
}

/** A standard fetch handler. */
export type ScoringHandler = (request: Request) => Promise<Response>;

export const HANDLER_OPTIONS = ["token", "maxBodyBytes", "maxQueue", "onError"] as const;
type Reader = OptionReader<(typeof HANDLER_OPTIONS)[number]>;

const METHODS = { "/predict": "POST", "/model": "GET", "/health": "GET", "/openapi.json": "GET" };

/**
 * Answers `POST /predict`, `GET /model`, `GET /health` and `GET /openapi.json` for a model, which stays the caller's to
 * dispose. Concurrent requests are scored together.
 *
 * @example
 * ```ts
 * app.mount("/scoring", scoringHandler(await loadModel("model.tfda")));
 * ```
 */
export function scoringHandler(model: Model, options?: HandlerOptions): ScoringHandler {
  return buildHandler(model, readOptions("scoringHandler", options, HANDLER_OPTIONS));
}

export function buildHandler(model: Model, read: Reader): ScoringHandler {
  expectModel(read.caller, model);
  const description = describeModel(model);
  const token = readToken(read);
  const maxQueue = read.integer("maxQueue", { min: 1 }) ?? 256;
  const onError =
    read.check<HandlerOptions["onError"]>("onError", "a function", (v) => typeof v === "function") ?? console.error;
  const reader = new RequestReader(description, read.integer("maxBodyBytes", { min: 1 }) ?? 8 * 2 ** 20);
  const batcher = new Batcher(async ({ rows, ...requested }) => {
    const notes: string[] = [];
    return { scores: await scoreTable(model, rows, { ...requested, onNote: (note) => notes.push(note) }), notes };
  });
  let queued = 0;

  async function predict(request: Request): Promise<Response> {
    if (!formatOf(request)) return refuse(415, "send the body as application/json or text/csv");
    // A request holds its place from before its body is read, so that the two limits together bound memory.
    if (queued >= maxQueue) return refuse(503, `${maxQueue} requests are waiting; try again`, { "Retry-After": "1" });
    queued++;
    try {
      const query = await reader.read(request);
      const answer = await batcher.submit(query);
      const { predictions, ...others } = answer.scores;
      const notes = [...query.rows.notes, ...answer.notes];
      const classes = others.probabilities && description.classes;
      return Response.json({ predictions, classes, ...others, notes: notes.length > 0 ? notes : undefined });
    } finally {
      queued--;
    }
  }

  const app = new Hono();
  app.get("/health", async (c) => c.json({ status: "ok", backend: (await currentBackend()).name, queued }));
  if (token) app.use(async (c, next) => (bears(c.req.raw, token) ? next() : unauthorised()));
  app.post("/predict", (c) => predict(c.req.raw));
  app.get("/model", () => Response.json({ ...description, columns: inputsOf(description) }));
  app.get("/openapi.json", () => Response.json(describeApi(description, token !== undefined)));
  for (const [path, method] of Object.entries(METHODS))
    app.all(path, () => refuse(405, `use ${method} ${path}`, { Allow: method }));
  app.notFound((c) =>
    refuse(404, `there is no route ${show(c.req.path)}; there are ${Object.keys(METHODS).join(", ")}`),
  );
  app.onError((error) => {
    const refusal = refusalOf(error);
    if (!refusal) onError(error);
    return refusal ?? refuse(500, "the server failed; its log has the cause");
  });
  return async (request) => app.fetch(request);
}

/** The token's digest. An empty token is refused, as it is more likely a secret that failed to load than a wish for none. */
function readToken(read: Reader): Buffer | undefined {
  const given = read.raw("token");
  const token = given === undefined ? process.env.TENSORFDA_TOKEN : given;
  if (token === undefined) return undefined;
  if (typeof token === "string" && /^[!-~]+$/.test(token)) return digest(token);
  const problem = `${given === undefined ? "TENSORFDA_TOKEN" : "token"} must be printable ASCII without spaces, and not empty`;
  throw new TensorFdaError("INVALID_OPTION", read.caller, `${problem}; leave it unset to serve without a token`);
}

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

function bears(request: Request, token: Buffer): boolean {
  const [, offered = ""] = /^Bearer +(\S+)$/i.exec(request.headers.get("authorization") ?? "") ?? [];
  return timingSafeEqual(digest(offered), token);
}

function unauthorised(): Response {
  return refuse(401, "send the header Authorization: Bearer TOKEN", { "WWW-Authenticate": "Bearer" });
}
