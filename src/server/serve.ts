import { once } from "node:events";
import { createServer, type Server, type ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { messageOf, TensorFdaError } from "../../kernels/runtime/error.js";
import { readOptions, show } from "../core/options.js";
import { currentBackend } from "../core/backends/select.js";
import type { Model } from "../pipeline/model.js";
import { buildHandler, HANDLER_OPTIONS, type HandlerOptions } from "./handler.js";

/** Options of `serve`. */
export interface ServeOptions extends HandlerOptions {
  /** The address to listen on. Default `"127.0.0.1"`, which only this machine can reach. */
  host?: string;
  /** Default 8080; 0 takes any free port. */
  port?: number;
}

/** A server that is listening. */
export interface ScoringServer {
  /** Its address, such as `http://127.0.0.1:8080`. */
  readonly url: string;
  /**
   * Gives new requests to another model. It resolves once the old one has answered all of its own, and may be disposed.
   * If the new one fails to load, it rejects, and the old one stays.
   */
  reload(model: Model | Promise<Model>): Promise<void>;
  /** Stops listening, and resolves once every accepted request has been answered. */
  close(): Promise<void>;
}

/** How long a client may take to send its request, or to take its answer, while it holds a place. */
const CLIENT_TIMEOUT_MS = 30_000;

/**
 * Serves `scoringHandler` over HTTP in Node. It installs no signal handler: call `close` from yours.
 *
 * @example
 * ```ts
 * const server = await serve(model, { port: 8080 });
 * process.once("SIGTERM", () => server.close());
 * ```
 */
export async function serve(model: Model, options?: ServeOptions): Promise<ScoringServer> {
  const read = readOptions("serve", options, ["host", "port", ...HANDLER_OPTIONS]);
  // Node would take an empty host for every interface.
  const host =
    read.check<string>("host", "a name or an address", (v) => typeof v === "string" && v !== "") ?? "127.0.0.1";
  const port = read.integer("port", { min: 0, max: 65535 }) ?? 8080;
  const { handler, reload } = buildHandler(model, read);
  const listener = getRequestListener(handler, { overrideGlobalObjects: false });
  const answering = new Set<Promise<void>>();
  await currentBackend();
  const timeouts = {
    requestTimeout: CLIENT_TIMEOUT_MS,
    headersTimeout: CLIENT_TIMEOUT_MS,
    connectionsCheckingInterval: 1000,
  };
  const server = createServer(timeouts);
  const closeConnections = gracefulClose(server);
  server.on("request", (request, response) => {
    const answer = listener(request, response).finally(() => answering.delete(answer));
    answering.add(answer);
  });
  const close = async (): Promise<void> => {
    await closeConnections();
    // A request outlives the connection of a client that gave up, and still needs the model.
    await Promise.allSettled(answering);
  };
  try {
    await once(server.listen(port, host), "listening");
  } catch (cause) {
    const inUse = (cause as NodeJS.ErrnoException).code === "EADDRINUSE";
    const problem = `cannot listen on ${show(host)}, port ${port}: ${inUse ? "it is in use; choose another port" : messageOf(cause)}`;
    throw new TensorFdaError("INVALID_OPTION", "serve", problem, { cause });
  }
  const { address, family, port: taken } = server.address() as AddressInfo;
  return { url: `http://${family === "IPv6" ? `[${address}]` : address}:${taken}`, reload, close };
}

/** Node's own `close` waits for ever on a client that keeps its connection busy, or that never sends anything. */
function gracefulClose(server: Server): () => Promise<void> {
  const open = new Map<Socket, Set<ServerResponse>>();
  let closed: Promise<void> | undefined;
  const wrapUp = (socket: Socket, response: ServerResponse): void => {
    if (!response.headersSent) response.setHeader("Connection", "close");
    // However long the model takes, it is only a client that stalls that is given up on.
    socket.setTimeout(CLIENT_TIMEOUT_MS);
    response.on("timeout", () =>
      response.req.complete && !response.headersSent ? socket.setTimeout(CLIENT_TIMEOUT_MS) : socket.destroy(),
    );
  };
  server.on("connection", (socket) => {
    open.set(socket, new Set());
    socket.once("close", () => open.delete(socket));
  });
  server.on("request", ({ socket }, response) => {
    const pending = open.get(socket)?.add(response);
    if (closed) wrapUp(socket, response);
    response.once("close", () => {
      pending?.delete(response);
      if (closed && pending?.size === 0) socket.destroySoon();
    });
  });
  return () =>
    (closed ??= new Promise((resolve) => {
      server.close(() => resolve());
      for (const [socket, pending] of open) {
        if (pending.size === 0) socket.destroy();
        for (const response of pending) wrapUp(socket, response);
      }
    }));
}
