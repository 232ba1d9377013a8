import { type Command, Option } from "commander";
import * as value from "./values.js";
import type { Estimator } from "../estimator/estimator.js";
import type { Parameter } from "../estimator/parameters.js";
import { flagOf, readerFlags, type ComparisonFlags } from "./flags.js";
import { metricOf } from "./options.js";

// An estimator's parameters as flags, from its declaration.

type Declared = Pick<Estimator, "kind" | "parameters">;

/** A name that the reader's flags have taken gets the kind before it, as in `--interpolate-grid`. */
function attributeOf({ kind }: Declared, name: string): string {
  const isTaken = readerFlags().some((option) => option.attributeName() === name);
  return isTaken ? kind + name[0].toUpperCase() + name.slice(1) : name;
}

function parserOf({ type, list }: Parameter): (text: string) => unknown {
  if (type === "other") {
    return (text) =>
      /\.\..+\/\d+$/.test(text)
        ? value.grid(text)
        : list || /^[^{]*,/.test(text)
          ? value.list(text)
          : value.anything(text);
  }
  if (type !== "number" && type !== "integer") return String;
  return (text) => (list && text.includes(",") ? text.split(",").map(value[type]) : value[type](text));
}

function optionOf(attribute: string, parameter: Parameter): Option {
  const { type, help, choices = [], default: usual } = parameter;
  const flag = attribute.length === 1 ? `-${attribute}, ${flagOf(attribute)}` : flagOf(attribute);
  const text = help[0].toLowerCase() + help.slice(1);
  if (type === "boolean")
    return usual ? new Option(flag.replace("--", "--no-"), `turns off: ${text}`) : new Option(flag, text);
  const described =
    usual === undefined ? text : `${text} (default ${typeof usual === "string" ? usual : JSON.stringify(usual)})`;
  const option = new Option(`${flag} <${type === "choice" ? "name" : type === "other" ? "value" : type}>`, described);
  return type === "choice" ? option.choices(choices) : option.argParser(parserOf(parameter));
}

/** A flag that the command has already, such as `--seed`, serves the estimator too. */
export function addParameterFlags(command: Command, estimator: Declared): Command {
  const group = `Parameters of ${estimator.kind}:`;
  for (const [name, parameter] of Object.entries(estimator.parameters)) {
    const option = optionOf(attributeOf(estimator, name), parameter);
    if (command.options.some(({ long }) => long === option.long)) continue;
    command.addOption(option.helpGroup(group));
    if (name !== "metric") continue;
    command.addOption(
      new Option("--metric-option <name=value>", "such as window=0.1; may be repeated")
        .argParser(value.pairs)
        .helpGroup(group),
    );
  }
  return command;
}

/** The parameters that the flags give. */
export function parametersFrom(flags: object, estimator: Declared): Record<string, unknown> {
  const given = flags as Record<string, unknown> & ComparisonFlags;
  const entries = Object.keys(estimator.parameters).map((name) => [
    name,
    name === "metric" && given.metricOption ? metricOf(given) : given[attributeOf(estimator, name)],
  ]);
  return Object.fromEntries(entries.filter(([, parameter]) => parameter !== undefined)) as Record<string, unknown>;
}
