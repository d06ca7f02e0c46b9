import { fstatSync, statSync } from "node:fs";
import { constants } from "node:os";
import { parseArgs } from "node:util";
import { refuseFolder } from "../collections/io/read-file";
import type { ReadLinesOptions } from "../collections/lines/read";
import { StringVec } from "../collections/string-vec";
import { FrozenSet } from "../frozen/frozen-set";
import { type Command, UsageError } from "./command";
import { ProgressBar } from "./progress-bar";

export const freeze: Command = {
  usage: `  strcell freeze INPUT OUTPUT   makes a FrozenSet of the lines of INPUT; - is standard input
      --encoding LABEL            of INPUT, if it is not UTF-8
      --lossy                     puts U+FFFD for invalid bytes
      --skip-empty                leaves out empty lines`,

  async run(args: string[]): Promise<void> {
    const { values, positionals } = parseArgs({
      args,
      allowPositionals: true,
      options: {
        encoding: { type: "string" },
        lossy: { type: "boolean" },
        "skip-empty": { type: "boolean" },
      },
    });
    const [input, output] = positionals;
    if (positionals.length !== 2) throw new UsageError("freeze takes an INPUT and an OUTPUT");
    if (output === "-" || statSync(output, { throwIfNoEntry: false })?.isFile() === false)
      throw new UsageError("OUTPUT must be a file, since a frozen file is used by mapping it");
    // Node makes an empty stream of a folder.
    if (input === "-") refuseFolder(fstatSync(0), "standard input");
    await frozen(input, output, {
      encoding: values.encoding,
      lossy: values.lossy,
      skipEmpty: values["skip-empty"],
    });
  },
};

async function frozen(input: string, output: string, options: ReadLinesOptions): Promise<void> {
  const bar = new ProgressBar();
  try {
    const keys = await StringVec.readLines(input === "-" ? process.stdin : input, {
      ...options,
      onProgress: (progress) => bar.show("reading", progress),
    });
    bar.show("sorting", { bytes: 0, totalBytes: undefined, lines: keys.length });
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
