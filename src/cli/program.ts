import { createRequire } from "node:module";
import { Command, Option } from "commander";
import type { Action } from "./action.js";
import {
  addAnovaFlags,
  addCommonFlags,
  addComparisonFlags,
  addDesignFlags,
  addFileFlags,
  addFpcaFlags,
  addGapFlags,
  addPredictFlags,
  CSV_OUT,
  type CommonFlags,
} from "./flags.js";
import { PLOT_FLAGS } from "./plot-kinds.js";
import type { Terminal } from "./terminal.js";
import * as value from "./values.js";

interface CommandSpec {
  usage: string;
  summary: string;
  examples: string[];
  /** `args` are those after its name. Some commands have flags that depend on them. */
  flags(command: Command, args: readonly string[]): Command | Promise<Command>;
  /** Loaded on demand, so that help and mistakes need not wait for TensorFlow.js. */
  load(): Promise<{ action: Action<never> }>;
}

const COMMANDS: CommandSpec[] = [
  {
    usage: "knn <train...>",
    summary: "classify curves by their nearest neighbours",
    examples: [
      "knn learn.csv --label class --test test.csv -k 3 --metric euclidean",
      "knn spectra.xlsx --label fat --regression --derivative 2 -k 1,3,5 --save fat.tfda",
    ],
    flags: (command) => {
      command
        .requiredOption("--label <column>", "the column to predict")
        .option("--test <file>", "predict this file; without it, each training curve is predicted from the others")
        .option("--test-object <name>", "the part of the test file, if it is not that of --object")
        .option("--save <model>", "write the model to a file, for predict and serve")
        .option("--regression", "average numeric labels, rather than treat them as classes")
        .option("--weighting <name>", "uniform (default) or distance");
      return addFileFlags(addGapFlags(addComparisonFlags(command)));
    },
    load: () => import("./commands/knn.js"),
  },
  {
    usage: "fpca <file...>",
    summary: "find the functional principal components",
    examples: ["fpca spectra.csv --components 3", "fpca visits.csv --id subject --arg month --value cd4 --json"],
    flags: (command) =>
      addFpcaFlags(command.option("--in-memory", "hold a large file in memory, as one with gaps needs")),
    load: () => import("./commands/fpca.js"),
  },
  {
    usage: "anova <file...>",
    summary: "test which variables change the mean curve",
    examples: [
      'anova plots.csv --formula "soil * water" --seed 1',
      'anova plots.csv --formula "soil + age" --homoscedastic --contrast soil=helmert --bootstrap 999',
    ],
    flags: addAnovaFlags,
    load: () => import("./commands/anova.js"),
  },
  {
    usage: "fit <kind> <file...>",
    summary: "fit any model, or a pipeline in a JSON file; cross-validate, tune, save and plot it",
    examples: [
      "fit regression spectra.csv --label fat --method pls --folds 10 --save fat.tfda --plot fat.svg",
      "fit kmeans weather.csv --curve temp -k 4 --out clusters.csv",
      "fit plan.json spectra.csv --label fat --tune fpca.components=2,4,8",
    ],
    flags: async (command, args) => (await import("./kind-flags.js")).addFitFlags(command, args),
    load: () => import("./commands/fit.js"),
  },
  {
    usage: "transform <kind> <file...>",
    summary: "smooth, derive or register curves, or apply any other step, or steps in a JSON file",
    examples: [
      "transform smooth spectra.csv --method savgol --window 11",
      "transform registration growth.csv --plot aligned.svg --out aligned.csv",
    ],
    flags: async (command, args) => (await import("./kind-flags.js")).addTransformFlags(command, args),
    load: () => import("./commands/transform.js"),
  },
  {
    usage: "features <file...>",
    summary: "sum each curve up in a few numbers",
    examples: ["features spectra.csv --features mean,slope --left 900 --right 1000"],
    flags: (command) => {
      command
        .option("--features <names>", "some of mean, max, min, slope, median, var (default all)", value.names)
        .option("--left <point>", "use the points from here", value.point)
        .option("--right <point>", "use the points up to here", value.point)
        .option(...CSV_OUT);
      return addFileFlags(command);
    },
    load: () => import("./commands/features.js"),
  },
  {
    usage: "info <file...>",
    summary: "say what a file holds, how it was read, and which flags would read it otherwise",
    examples: ["info spectrum.txt", "info spectra/ --json"],
    flags: addFileFlags,
    load: () => import("./commands/info.js"),
  },
  {
    usage: "convert <file...>",
    summary: "rewrite a file as a long or a wide table",
    examples: ["convert dti.rda --to long --out dti.csv", "convert sleep.csv --id Subject --arg Days --to wide"],
    flags: (command) => {
      const to = new Option("--to <layout>", "one row an observation, or one row a curve").choices(["long", "wide"]);
      return addFileFlags(command.addOption(to.makeOptionMandatory()).option(...CSV_OUT));
    },
    load: () => import("./commands/convert.js"),
  },
  {
    usage: "predict <model> <file...>",
    summary: "apply a saved model or pipeline to a file",
    examples: [
      "predict phonemes.tfda new.csv --probabilities --out predicted.csv",
      "predict phonemes.tfda - --json < new.csv",
    ],
    flags: (command) => addPredictFlags(command.option(...CSV_OUT)),
    load: () => import("./commands/predict.js"),
  },
  {
    usage: "plot <file...>",
    summary: "draw curves or an analysis of them as SVG",
    examples: [
      "plot weather.csv --curve temp --kind boxplot --group region --out temp.svg",
      "plot plots.csv --kind anova --formula soil --out soil.svg",
    ],
    flags: (command) => {
      command
        .addOption(
          new Option("--kind <kind>", "what to draw (default spaghetti, or meatballs for sparse curves)").choices(
            Object.keys(PLOT_FLAGS),
          ),
        )
        .option("--out <file>", "write an .svg file in place of standard output")
        .option("--group <column>", "colour or arrange the curves by this column")
        .option("--facet <column>", "one panel for each value of this column")
        .option("--label <column>", "names the curves; for confusion, the class")
        .option("--x <column>", "for capellini, each glyph's horizontal place")
        .option("--y <column>", "for capellini, each glyph's vertical place")
        .option("--components <count>", "for scree and modes, how many to show", value.integer)
        .option("--title <text>", "the heading")
        .option("--x-label <text>", "the title of the horizontal axis")
        .option("--y-label <text>", "the title of the vertical axis")
        .option("--width <pixels>", "default 640", value.integer)
        .option("--height <pixels>", "default: what suits the plot", value.integer);
      addDesignFlags(command.optionsGroup("For --kind anova:").option("--formula <terms>", "the terms to test"));
      addComparisonFlags(command.optionsGroup("For --kind distances and confusion:"));
      return addFileFlags(addGapFlags(command.optionsGroup("For --kind anova, distances and confusion:")));
    },
    load: () => import("./commands/plot.js"),
  },
  {
    usage: "serve <model>",
    summary:
      "answer POST /predict over HTTP; the variable TENSORFDA_TOKEN sets a bearer token; SIGHUP reloads the model",
    examples: ["serve phonemes.tfda --port 8080"],
    flags: (command) => {
      command
        .option("--host <address>", "default 127.0.0.1, which only this machine can reach")
        .option("--port <number>", "default 8080; 0 takes any free port", value.integer)
        .option("--max-body-bytes <count>", "larger requests get 413 (default 8 MiB)", value.integer)
        .option("--max-queue <count>", "requests beyond this many get 503 (default 256)", value.integer)
        .option("--log", "print a line of JSON for each request, without its values");
      return addCommonFlags(command);
    },
    load: () => import("./commands/serve.js"),
  },
  {
    usage: "batch <job> <file...>",
    summary: "run predict, fpca, anova, kmeans or neighbors over many files, here or on workers",
    examples: [
      "batch predict phonemes.tfda days/ --out predicted/",
      "batch kmeans /mnt/study/days/ -k 8 --redis redis://queue:6379 --root /mnt/study",
    ],
    flags: async (command, args) => (await import("./kind-flags.js")).addBatchFlags(command, args),
    load: () => import("./commands/batch.js"),
  },
  {
    usage: "worker",
    summary: "run the parts of batches from a Redis queue",
    examples: ["worker --redis redis://queue:6379 --root /mnt/study"],
    flags: (command) =>
      addCommonFlags(
        command
          .requiredOption("--redis <url>", "the queue; the variable TENSORFDA_REDIS_PASSWORD may hold its password")
          .requiredOption("--root <folder>", "this machine's path to the shared folder")
          .option("--threads <count>", "default: one a core", value.integer),
      ),
    load: () => import("./commands/worker.js"),
  },
  {
    usage: "backends",
    summary: "show which backends can run here, and which is chosen",
    examples: ["backends --json"],
    flags: addCommonFlags,
    load: () => import("./commands/backends.js"),
  },
  {
    usage: "demo",
    summary: "run the whole path on a year of Seattle's temperatures",
    examples: ["demo --backend cpu"],
    flags: addCommonFlags,
    load: () => import("./commands/demo.js"),
  },
];

function examplesHelp(examples: readonly string[]): string {
  return ["", "Examples:", ...examples.map((example) => `  tensorfda ${example}`)].join("\n");
}

/** Only the command that `args` name gets its flags, since some must load the library to know them. */
export async function buildProgram(terminal: Terminal, args: readonly string[]): Promise<Command> {
  const [name, ...rest] = args[0] === "help" ? args.slice(1) : args;
  const { stdout, stderr } = terminal.streams;
  const { version } = createRequire(import.meta.url)("tensorfda/package.json") as { version: string };
  const program = new Command("tensorfda")
    .description(
      "Functional data analysis on tables of curves. The file - is standard input; several files, or a folder, are one table.",
    )
    .version(version)
    .exitOverride()
    // Errors come back as exceptions, and are printed like all others.
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      outputError: () => undefined,
    })
    .addHelpText("after", examplesHelp(["demo", COMMANDS[0].examples[0], "help anova"]));
  for (const { usage, summary, examples, flags, load } of COMMANDS) {
    const command = program.command(usage).description(summary);
    if (command.name() !== name) continue;
    (await flags(command, rest)).addHelpText("after", examplesHelp(examples));
    command.action(async () => {
      const given = command.opts<CommonFlags>();
      const { action } = await load();
      if (given.backend !== undefined) await (await import("../core/backends/select.js")).useBackend(given.backend);
      const work = (): Promise<void> => action(terminal, command.args, given as never);
      if (!given.profile) return work();
      const report = await (await import("../core/profile.js")).profile(work);
      terminal.note(given.json ? JSON.stringify(report) : String(report));
    });
  }
  return program;
}
