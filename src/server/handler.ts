import { createHash, timingSafeEqual } from "node:crypto";
import { METHODS as HTTP_METHODS } from "node:http";
import { Hono } from "hono";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { currentBackend } from "../core/backends/select.js";
import { readOptions, show, type OptionReader } from "../core/options.js";
import type { Model } from "../pipeline/model.js";
import { Metrics, type RequestRecord } from "./metrics.js";
import { describeApi } from "./openapi.js";
import { refusalOf, refuse } from "./refusal.js";
import { formatOf, inputsOf } from "./request.js";
import { Scorer } from "./scorer.js";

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
  /** Receives a record of each answered request, for a log. It holds nothing that the client wrote. */
  onRequest?: (record: RequestRecord) => void;
}

/** A standard fetch handler. */
export type ScoringHandler = (request: Request) => Promise<Response>;

export const HANDLER_OPTIONS = ["token", "maxBodyBytes", "maxQueue", "onError", "onRequest"] as const;
type Reader = OptionReader<(typeof HANDLER_OPTIONS)[number]>;

const METHODS = { "/predict": "POST", "/model": "GET", "/health": "GET", "/metrics": "GET", "/openapi.json": "GET" };

/**
 * Answers `POST /predict`, `GET /model`, `GET /health`, `GET /metrics` and `GET /openapi.json` for a model, which stays
 * the caller's to dispose. Concurrent requests are scored together.
 *
 * @example
 * ```ts
 * app.mount("/scoring", scoringHandler(await loadModel("model.tfda")));
 * ```
 */
export function scoringHandler(model: Model, options?: HandlerOptions): ScoringHandler {
  return buildHandler(model, readOptions("scoringHandler", options, HANDLER_OPTIONS)).handler;
}

export function buildHandler(
  model: Model,
  read: Reader,
): { handler: ScoringHandler; reload(next: Model | Promise<Model>): Promise<void> } {
  const token = readToken(read);
  const maxQueue = read.integer("maxQueue", { min: 1 }) ?? 256;
  const maxBodyBytes = read.integer("maxBodyBytes", { min: 1 }) ?? 8 * 2 ** 20;
  const isFunction = (value: unknown): boolean => typeof value === "function";
  const onError = read.check<HandlerOptions["onError"]>("onError", "a function", isFunction) ?? console.error;
  const onRequest = read.check<HandlerOptions["onRequest"]>("onRequest", "a function", isFunction);
  let scorer = new Scorer(read.caller, model, maxBodyBytes);
  let queued = 0;
  const metrics = new Metrics(() => queued);

  async function predict(request: Request, onRows: (count: number) => void): Promise<Response> {
    if (!formatOf(request)) return refuse(415, "send the body as application/json or text/csv");
    // A request holds its place from before its body is read, so that the two limits together bound memory.
    if (queued >= maxQueue) return refuse(503, `${maxQueue} requests are waiting; try again`, { "Retry-After": "1" });
    queued++;
    try {
      return await scorer.answer(request, onRows);
    } finally {
      queued--;
    }
  }

  async function reload(next: Model | Promise<Model>): Promise<void> {
    let ready: Scorer | undefined;
    try {
      ready = new Scorer("reload", await next, maxBodyBytes);
    } finally {
      metrics.countReload(ready !== undefined);
    }
    const old = scorer;
    scorer = ready;
    await old.idle();
  }

  const app = new Hono<{ Variables: { rows?: number } }>();
  app.use(async (c, next) => {
    const start = performance.now();
    await next();
    const route = Object.hasOwn(METHODS, c.req.path) ? c.req.path : "other";
    const method = HTTP_METHODS.includes(c.req.method) ? c.req.method : "other";
    const ms = Math.round(100 * (performance.now() - start)) / 100;
    const record = {
      time: new Date().toISOString(),
      method,
      route,
      status: c.res.status,
      ms,
      rows: c.get("rows") ?? 0,
    };
    metrics.countRequest(record);
    try {
      onRequest?.(record);
    } catch (error) {
      onError(error);
    }
  });
  app.get("/health", async (c) => c.json({ status: "ok", backend: (await currentBackend()).name, queued }));
  if (token) app.use(async (c, next) => (bears(c.req.raw, token) ? next() : unauthorised()));
  app.post("/predict", (c) => predict(c.req.raw, (count) => c.set("rows", count)));
  app.get("/metrics", () => metrics.respond());
  app.get("/model", () => Response.json({ ...scorer.description, columns: inputsOf(scorer.description) }));
  app.get("/openapi.json", () => Response.json(describeApi(scorer.description, token !== undefined)));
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
  return { handler: async (request) => app.fetch(request), reload };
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
