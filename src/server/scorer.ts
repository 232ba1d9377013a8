import { expectModel, type Model } from "../pipeline/model.js";
import { describeModel, scoreTable, type ModelDescription } from "../pipeline/scoring.js";
import { Batcher } from "./batcher.js";
import { RequestReader } from "./request.js";

/** One model at work. A request stays with the scorer that it began with, whatever replaces that meanwhile. */
export class Scorer {
  readonly description: ModelDescription;
  readonly #reader: RequestReader;
  readonly #batcher: Batcher;
  readonly #answering = new Set<Promise<Response>>();

  constructor(caller: string, model: Model, maxBodyBytes: number) {
    expectModel(caller, model);
    this.description = describeModel(model);
    this.#reader = new RequestReader(this.description, maxBodyBytes);
    this.#batcher = new Batcher(async ({ rows, ...requested }) => {
      const notes: string[] = [];
      return { scores: await scoreTable(model, rows, { ...requested, onNote: (note) => notes.push(note) }), notes };
    });
  }

  answer(request: Request, onRows: (count: number) => void): Promise<Response> {
    const answer = this.#score(request, onRows).finally(() => this.#answering.delete(answer));
    this.#answering.add(answer);
    return answer;
  }

  /** Resolves when the requests under way have been answered. */
  async idle(): Promise<void> {
    await Promise.allSettled(this.#answering);
  }

  async #score(request: Request, onRows: (count: number) => void): Promise<Response> {
    const query = await this.#reader.read(request);
    const answer = await this.#batcher.submit(query);
    onRows(query.rows.length);
    const { predictions, ...others } = answer.scores;
    const notes = [...query.rows.notes, ...answer.notes];
    const classes = others.probabilities && this.description.classes;
    return Response.json({ predictions, classes, ...others, notes: notes.length > 0 ? notes : undefined });
  }
}
