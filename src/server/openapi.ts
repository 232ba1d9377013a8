import type { OutputName } from "../estimator/outputs.js";
import type { ModelDescription } from "../pipeline/scoring.js";
import type { Input } from "./json-rows.js";
import { CSV_PARAMETERS, inputsOf } from "./request.js";

type Schema = Record<string, unknown>;

const NUMBER = { type: "number" };
const STRING = { type: "string" };
const NULLABLE_NUMBER = { type: ["number", "null"] };
const DATE = { type: ["string", "number"], description: "ISO 8601 text, or milliseconds since 1970" };

const list = (items: Schema, description?: string): Schema => ({ type: "array", items, description });
const matrix = (items: Schema, description?: string): Schema => list(list(items), description);
const record = (properties: Schema, required = Object.keys(properties)): Schema => ({
  type: "object",
  properties,
  required,
});
const json = (description: string, schema: Schema): Schema => ({
  description,
  content: { "application/json": { schema } },
});
const failure = (description: string): Schema => json(description, { $ref: "#/components/schemas/Error" });

/** The routes as OpenAPI 3.1, with the columns and outputs of this model. */
export function describeApi(model: ModelDescription, secured: boolean): Schema {
  const guard = secured ? { 401: failure("The bearer token is missing or wrong") } : {};
  const predict = {
    operationId: "predict",
    summary: "Score new rows",
    parameters: [
      { name: "probabilities", in: "query", schema: { type: "boolean", default: true } },
      { name: "neighbors", in: "query", schema: { type: "boolean", default: false } },
      ...CSV_PARAMETERS.map((name) => ({
        name,
        in: "query",
        description: "For CSV: the option of readTable",
        schema: STRING,
      })),
    ],
    requestBody: {
      required: true,
      content: { "application/json": { schema: requestSchema(model) }, "text/csv": { schema: STRING } },
    },
    responses: {
      200: json("One entry a row in every array", scoresSchema(model)),
      400: failure("Bad input; the message names the cause"),
      ...guard,
      413: failure("The body or its number of rows is over the limit"),
      415: failure("The body is neither JSON nor CSV"),
      500: failure("The server failed"),
      503: failure("The queue is full; try again after Retry-After seconds"),
    },
  };
  const described = record({
    kind: STRING,
    type: STRING,
    hasNeighbors: { type: "boolean" },
    outputs: list(STRING),
    columns: list({ type: "object" }),
  });
  const healthy = json(
    "The server is up",
    record({ status: { const: "ok" }, backend: STRING, queued: { type: "integer" } }),
  );
  return {
    openapi: "3.1.0",
    info: { title: "tensorfda scoring server", version: "1" },
    // Relative to this document, so that it holds wherever the handler is mounted.
    servers: [{ url: "." }],
    security: secured ? [{ bearer: [] }] : [],
    paths: {
      "/predict": { post: predict },
      "/model": {
        get: {
          operationId: "model",
          summary: "Describe the model",
          responses: { 200: json("Its kind, classes and columns", described), ...guard },
        },
      },
      "/metrics": {
        get: {
          operationId: "metrics",
          summary: "Counters for Prometheus",
          responses: {
            200: { description: "The text format", content: { "text/plain": { schema: STRING } } },
            ...guard,
          },
        },
      },
      "/health": {
        get: { operationId: "health", summary: "Check the server", security: [], responses: { 200: healthy } },
      },
    },
    components: {
      schemas: { Error: record({ error: record({ code: STRING, message: STRING }) }) },
      securitySchemes: { bearer: { type: "http", scheme: "bearer" } },
    },
  };
}

function cellSchema({ type, grid, gridType }: Input): Schema {
  if (type !== "curves") return { anyOf: [type === "date" ? DATE : { type }, { type: "null" }] };
  const values = list(
    NULLABLE_NUMBER,
    `One value for each of the model's ${grid?.length} points, or of grid; null in gaps`,
  );
  return {
    oneOf: [values, record({ grid: list(gridType === "date" ? DATE : NUMBER), values: list(NULLABLE_NUMBER) })],
  };
}

function requestSchema(model: ModelDescription): Schema {
  const inputs = inputsOf(model);
  const shared = {
    grid: list(
      inputs.some(({ gridType }) => gridType === "date") ? DATE : NUMBER,
      "The points of curves that are plain arrays",
    ),
    probabilities: { type: "boolean", default: true },
    neighbors: { type: "boolean", default: false },
  };
  const rows = record(
    { rows: list(record(Object.fromEntries(inputs.map((input) => [input.name, cellSchema(input)])))), ...shared },
    ["rows"],
  );
  if (inputs.length > 1 || inputs[0].type !== "curves") return rows;
  return { oneOf: [record({ curves: list(cellSchema(inputs[0])), ...shared }, ["curves"]), rows] };
}

function scoresSchema({ classes, outputs, type }: ModelDescription): Schema {
  const label = classes ? { enum: classes } : type === "scoring" ? { type: "boolean" } : NUMBER;
  const schemas: Record<OutputName, Schema> = {
    predictions: list(label),
    probabilities: matrix(NUMBER, "In the order of classes"),
    neighbors: record({
      rows: matrix({ type: "integer" }),
      ids: matrix({ type: ["string", "number"] }),
      distances: matrix(NUMBER),
      labels: matrix(label),
    }),
    clusters: list({ type: "integer" }),
    scores: list(NULLABLE_NUMBER),
    features: record({ names: list(STRING), values: matrix(NULLABLE_NUMBER) }),
    curves: list(record({ grid: list(NUMBER), values: list(NULLABLE_NUMBER) })),
  };
  const properties = Object.fromEntries(outputs.map((name) => [name, schemas[name]]));
  const required = outputs.filter((name) => name !== "probabilities" && name !== "neighbors");
  const notes = { ...list(STRING), description: "What the sender would want to know of these rows; absent if nothing" };
  return record({ ...properties, ...(classes && { classes: list(label) }), notes }, required);
}
