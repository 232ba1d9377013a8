import type { Redis } from "ioredis";
import { messageOf, TensorFdaError } from "../../kernels/runtime/error.js";

export const QUEUE = "tensorfda";

export interface Connection {
  bullmq: typeof import("bullmq");
  redis: Redis;
  /** The host and port, which are safe to print. */
  address: string;
  /** An error's message without the password. */
  describe(error: unknown): string;
}

async function loadPeers(caller: string): Promise<[typeof import("bullmq"), { Redis: typeof Redis }]> {
  try {
    return await Promise.all([import("bullmq"), import("ioredis")]);
  } catch (cause) {
    const problem = "work on several machines needs two more packages; run: npm install bullmq ioredis";
    throw new TensorFdaError("BATCH_FAILED", caller, problem, { cause });
  }
}

/** The address is never shown, since a mistyped one may hold the password anywhere. */
function readUrl(caller: string, given: unknown): { url: URL; password: string } {
  try {
    const url = new URL(given as string);
    if (/^rediss?:$/.test(url.protocol) && url.hostname && /^(\/\d*)?$/.test(url.pathname) && !url.hash && !url.search)
      return { url, password: decodeURIComponent(url.password) || (process.env.TENSORFDA_REDIS_PASSWORD ?? "") };
  } catch {
    // Node's own error would repeat the address.
  }
  const problem =
    "redis must have the form redis://[USER:PASSWORD@]HOST[:PORT][/DATABASE], with special characters percent-encoded";
  throw new TensorFdaError("INVALID_OPTION", caller, problem);
}

/** The first connection must succeed. A lost one is made again for as long as it takes, and `onNote` hears of it. */
export async function connect(caller: string, given: unknown, onNote: (note: string) => void): Promise<Connection> {
  const { url, password } = readUrl(caller, given);
  const [bullmq, { Redis }] = await loadPeers(caller);
  const address = `${url.hostname}:${url.port || 6379}`;
  const describe = (error: unknown): string =>
    [password, url.password].filter(Boolean).reduce((text, secret) => text.replaceAll(secret, "***"), messageOf(error));
  let state: "new" | "up" | "down" = "new";
  const redis = new Redis({
    host: url.hostname.replace(/^\[|\]$/g, ""),
    port: Number(url.port || 6379),
    db: Number(url.pathname.slice(1)),
    username: decodeURIComponent(url.username) || undefined,
    password: password || undefined,
    tls: url.protocol === "rediss:" ? {} : undefined,
    maxRetriesPerRequest: null,
    retryStrategy: (attempt) => (state === "new" ? null : Math.min(2000, 100 * attempt)),
  });
  await new Promise((resolve, reject) => {
    redis.once("ready", resolve).once("end", () => reject(new Error("the connection was closed")));
    redis.on("error", reject);
  }).catch((error) => {
    redis.disconnect();
    throw new TensorFdaError("BATCH_FAILED", caller, `cannot use Redis at ${address}: ${describe(error)}`);
  });
  state = "up";
  redis.on("reconnecting", () => {
    if (state === "up") onNote(`Lost Redis at ${address}; waiting for it to return.`);
    state = "down";
  });
  redis.on("ready", () => (state = "up"));
  return { bullmq, redis, address, describe };
}
