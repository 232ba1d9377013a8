import { Counter, exponentialBuckets, Gauge, Histogram, Registry } from "prom-client";

/** One answered request. */
export interface RequestRecord {
  /** When it was answered, in ISO form. */
  time: string;
  /** Such as `POST`. */
  method: string;
  /** One of the server's routes, or `"other"`. */
  route: string;
  /** The HTTP status. */
  status: number;
  /** From the request's headers to the answer. */
  ms: number;
  /** How many rows were scored. */
  rows: number;
}

/** A handler's own counters, apart from any of the program around it. */
export class Metrics {
  readonly #registry = new Registry();
  readonly #requests = this.#counter("requests_total", "Answered requests", ["route", "status"]);
  readonly #rows = this.#counter("rows_total", "Scored rows");
  readonly #reloads = this.#counter("reloads_total", "Attempts to reload the model", ["outcome"]);
  readonly #seconds = new Histogram({
    ...this.#named("request_duration_seconds", "The time to answer a request"),
    labelNames: ["route"],
    buckets: exponentialBuckets(0.001, 2, 15),
  });

  constructor(queued: () => number) {
    this.#gauge("queued_requests", "Requests that are arriving, waiting or running", queued);
    this.#gauge("resident_memory_bytes", "The memory of the process", () => process.memoryUsage.rss());
  }

  countRequest({ route, status, ms, rows }: RequestRecord): void {
    this.#requests.inc({ route, status });
    this.#seconds.observe({ route }, ms / 1000);
    this.#rows.inc(rows);
  }

  countReload(succeeded: boolean): void {
    this.#reloads.inc({ outcome: succeeded ? "ok" : "failed" });
  }

  async respond(): Promise<Response> {
    return new Response(await this.#registry.metrics(), { headers: { "Content-Type": this.#registry.contentType } });
  }

  #named(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: `tensorfda_${name}`, help, registers: [this.#registry] };
  }

  #counter(name: string, help: string, labelNames: string[] = []): Counter {
    return new Counter({ ...this.#named(name, help), labelNames });
  }

  #gauge(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({ ...this.#named(name, help), collect: () => gauge.set(read()) });
  }
}
