import { fstatSync, statSync } from "node:fs";
import { constants } from "node:os";
import { native } from "../binding";
import { hasCode } from "../checks/errors";
import { type FromLinesOptions, freezeLines, shapeOfFrozen } from "../frozen/from-lines";
import { mapped } from "../frozen/open";
import { writeSettings } from "../frozen/write-options";
import { refuseFolder } from "../io/read-file";
import { readSettings } from "../lines/settings";
import { type Kind, kinds } from "../store/kinds";
import { type Command, parsedArguments, UsageError } from "./command";
import { flagsUsage, freezeFlags, inTermsOfFlags, optionsOf } from "./flags";
import { ProgressBar } from "./progress-bar";

/** Past this, invalid lines are only counted. */
const mostReported = 100;

export const freeze: Command = {
  usage: `  strcell freeze INPUT... OUTPUT  makes a frozen file of the lines of each INPUT; - is standard input
${flagsUsage}`,

  async run(args: string[]): Promise<void> {
    const { values, positionals: inputs } = parsedArguments(args, freezeFlags);
    const output = inputs.pop();
    if (output === undefined || inputs.length === 0)
      throw new UsageError("freeze takes an INPUT and an OUTPUT");
    const status = statSync(output, { throwIfNoEntry: false });
    if (output === "-" || status?.isFile() === false)
      throw new UsageError("OUTPUT must be a file, since a frozen file is used by mapping it");
    const before = status && keysIn(output);
    if (inputs.length > 1 && status?.size && before === undefined)
      throw new UsageError(
        `'${output}' is not a frozen file, and may be one more INPUT; remove it if it is the OUTPUT`,
      );
    if (inputs.filter((input) => input === "-").length > 1)
      throw new UsageError("standard input can be read only once");
    // Node makes an empty stream of a folder.
    if (inputs.includes("-")) refuseFolder(fstatSync(0), "standard input");

    const { skipInvalid, ...options } = optionsOf(values);
    const kind = kindFor(options, output);
    let skipped = 0;
    const bar = new ProgressBar();
    if (skipInvalid) {
      options.onInvalid = ({ message }) => {
        if (++skipped <= mostReported)
          bar.say(`strcell: left out: ${inTermsOfFlags(withoutAdvice(message))}`);
      };
    }
    const { count } = await frozen(kind, inputs, output, options, bar).catch((error: Error) => {
      throw Object.assign(error, { message: inTermsOfFlags(error.message) });
    });
    if (before === undefined && skipped === 0) return;
    const old = before === undefined ? "" : `, and had ${before}`;
    console.error(
      `strcell: '${output}' has ${count} keys${old}; ${skipped} invalid ${skipped === 1 ? "line was" : "lines were"} skipped`,
    );
  },
};

/** Advice follows a semicolon. A path or an excerpt before it is in quotes, and may have one too. */
function withoutAdvice(message: string): string {
  return /^(?:"[^"]*"|'[^']*'|[^;])*/.exec(message)?.[0] ?? message;
}

/** Undefined if it is no frozen file, or may not be read. */
function keysIn(path: string): number | undefined {
  try {
    return mapped(path).usedUp((file) => native.entryCount(file.readable()));
  } catch (error) {
    if (
      ["ERR_BAD_SNAPSHOT", "ERR_SYSTEM_ERROR", "ERR_OUT_OF_MEMORY", "EACCES"].some((code) =>
        hasCode<string>(error, code),
      )
    )
      return undefined;
    throw error;
  }
}

/** Checks the options too, since a fault in them is one of usage. */
function kindFor(options: FromLinesOptions, output: string): Kind {
  const kind = options.valueField === undefined ? kinds.frozenSet : kinds.frozenMap;
  if (kind === kinds.frozenSet && (options.values !== undefined || options.ranked))
    throw new UsageError(`--${options.ranked ? "ranked" : "values"} needs --value-field`);
  try {
    const shape = shapeOfFrozen(kind, options);
    readSettings(options, shape);
    writeSettings({ target: output }, options, shape.values, 0);
  } catch (error) {
    throw new UsageError(inTermsOfFlags((error as Error).message));
  }
  return kind;
}

async function frozen(
  kind: Kind,
  inputs: string[],
  output: string,
  options: FromLinesOptions,
  bar: ProgressBar,
): Promise<{ count: number }> {
  const sources = inputs.map((input) => (input === "-" ? process.stdin : input));
  const controller = new AbortController();
  const watched: FromLinesOptions = {
    ...options,
    signal: controller.signal,
    onProgress: (progress) => bar.show("reading", progress),
  };
  try {
    return await freezeLines(kind, output, sources.length > 1 ? sources : sources[0], watched, {
      onSorting(entries) {
        abortOnSignals(controller);
        bar.show("sorting", { bytes: 0, totalBytes: undefined, lines: entries });
      },
      onWriting: (progress) => bar.show("writing", progress),
    });
  } finally {
    bar.clear();
  }
}

/** Stopping by this, rather than by the signal's default, leaves no temporary file beside the output. */
function abortOnSignals(controller: AbortController): void {
  for (const name of ["SIGINT", "SIGTERM"] as const) {
    process.once(name, () => {
      process.exitCode = 128 + constants.signals[name];
      controller.abort(new Error(`stopped by ${name}`));
    });
  }
}
