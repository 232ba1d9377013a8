import { type Command, CommanderError } from "commander";
import { show, suggest } from "../core/options.js";
import { describeFailure } from "./failure.js";
import { buildProgram } from "./program.js";
import { type Streams, Terminal } from "./terminal.js";

const FAILED = 1;
const BAD_USAGE = 2;

/** Runs the command with the arguments that follow its name, and gives the exit status. */
export async function run(args: readonly string[], streams: Streams): Promise<number> {
  const terminal = new Terminal(streams);
  let program: Command | undefined;
  try {
    program = await buildProgram(terminal, args);
    await program.parseAsync(args, { from: "user" });
    return 0;
  } catch (error) {
    if (terminal.pipeClosed || (error instanceof CommanderError && error.exitCode === 0)) return 0;
    // Without a command, the help has been shown.
    if (error instanceof CommanderError && error.code === "commander.help") return BAD_USAGE;
    const typo =
      error instanceof CommanderError && error.code.startsWith("commander.missingMandatory") && misspelt(program, args);
    terminal.note(`tensorfda: ${typo || describeFailure(error)}`);
    return error instanceof CommanderError ? BAD_USAGE : FAILED;
  } finally {
    terminal.clearProgress();
  }
}

/** Commander misses a required flag before it looks at unknown ones, though one of those is most likely meant for it. */
function misspelt(program: Command | undefined, [name, ...rest]: readonly string[]): string | undefined {
  const command = program?.commands.find((known) => known.name() === name);
  const flag = command?.parseOptions(rest).unknown[0]?.split("=")[0];
  if (!command || flag === undefined) return undefined;
  const flags = command.options.flatMap(({ long }) => long ?? []);
  return `unknown option ${show(flag)}; ${suggest(flag, flags)}`;
}
