import { fstatSync, statSync } from "node:fs";
import { constants } from "node:os";
import { parseArgs } from "node:util";
import { FrozenSet } from "../collections/frozen-set";
import { StringSet } from "../collections/string-set";
import type { ReadLinesOptions } from "../formats/lines/options";
import { refuseFolder } from "../io/read-file";
import { type Command, UsageError } from "./command";
import { inTermsOfFlags, lineFlags, lineFlagsUsage, lineOptions } from "./line-flags";
import { ProgressBar } from "./progress-bar";

export const freeze: Command = {
  usage: `  strcell freeze INPUT OUTPUT   makes a FrozenSet of the lines of INPUT; - is standard input
${lineFlagsUsage}`,

  async run(args: string[]): Promise<void> {
    const { values, positionals } = parseArgs({
      args,
      allowPositionals: true,
      options: lineFlags,
    });
    const [input, output] = positionals;
    if (positionals.length !== 2) throw new UsageError("freeze takes an INPUT and an OUTPUT");
    if (output === "-" || statSync(output, { throwIfNoEntry: false })?.isFile() === false)
      throw new UsageError("OUTPUT must be a file, since a frozen file is used by mapping it");
    // Node makes an empty stream of a folder.
    if (input === "-") refuseFolder(fstatSync(0), "standard input");
    await frozen(input, output, lineOptions(values)).catch((error: Error) => {
      throw Object.assign(error, { message: inTermsOfFlags(error.message) });
    });
  },
};

async function frozen(input: string, output: string, options: ReadLinesOptions): Promise<void> {
  const bar = new ProgressBar();
  try {
    const keys = await StringSet.readLines(input === "-" ? process.stdin : input, {
      ...options,
      onProgress: (progress) => bar.show("reading", progress),
    });
    bar.show("sorting", { bytes: 0, totalBytes: undefined, lines: keys.size });
    await FrozenSet.write(output, keys, {
      signal: interruption(),
      onProgress: (progress) => bar.show("writing", progress),
    });
  } finally {
    bar.clear();
  }
}

/** Stopping by this, rather than by the signal's default, leaves no temporary file. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"] as const) {
    process.once(name, () => {
      process.exitCode = 128 + constants.signals[name];
      controller.abort(new Error(`stopped by ${name}`));
    });
  }
  return controller.signal;
}
