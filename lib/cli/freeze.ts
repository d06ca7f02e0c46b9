import { statSync } from "node:fs";
import { constants } from "node:os";
import { native } from "../binding";
import { keysArgument } from "../codecs/options";
import { numberValues } from "../codecs/values/number";
import { Freezer, type Written } from "../frozen/freezer";
import { freezeLines, type LaterSteps, shapeOfFrozen } from "../frozen/from-lines";
import { type FrozenWriteOptions, type RankedOption, writeSettings } from "../frozen/write-options";
import { inTurn } from "../io/turn";
import type { Field } from "../lines/options";
import { intoCounts } from "../lines/targets";
import { kinds } from "../store/kinds";
import { type Command, checkUsage, UsageError } from "./command";
import { Input, type ReadingFlags, readingFlags } from "./input";
import { say } from "./messages";
import { showProgress } from "./progress-bar";

type Writing = FrozenWriteOptions & RankedOption;

export const freeze: Command<ReadingFlags & Writing & { sum?: Field }> = {
  operands: "INPUT... OUTPUT",
  details: "An INPUT of - is standard input. OUTPUT must be absent, empty or frozen.",
  flags: {
    valueField: ["FIELD", "makes a map, with this field as the value; a key that repeats keeps its last"],
    sum: ["FIELD", "makes a map of numbers, with the sum of this field for each key"],
    values: ["NAME", "of --value-field: string, which is the default, number or bytes"],
    ranked: ["", "makes top() quick on a map of numbers"],
    minSize: ["N", "leaves the old file if there are fewer keys; the default is half of its own"],
    maxMemory: ["SIZE", "uses temporary files past this"],
    tempDir: ["FOLDER", "is where those go, instead of beside OUTPUT"],
    ...readingFlags,
  },

  async run(files, { sum, ...flags }) {
    const output = files.pop();
    if (output === undefined || files.length === 0)
      throw new UsageError("freeze takes an INPUT and an OUTPUT");
    if (output === "-" || statSync(output, { throwIfNoEntry: false })?.isFile() === false)
      throw new UsageError("OUTPUT must be a file, since a frozen file is used by mapping it");
    const isMap = flags.valueField !== undefined;
    if (sum !== undefined && (isMap || flags.values || flags.maxMemory !== undefined))
      throw new UsageError(
        "--sum adds up numbers in memory, so it takes no --value-field, --values or --max-memory",
      );
    if (sum === undefined && !isMap && (flags.values !== undefined || flags.ranked !== undefined))
      throw new UsageError(`--${flags.values ? "values" : "ranked"} needs --value-field`);

    const controller = new AbortController();
    let entries = 0;
    const steps: LaterSteps = {
      onSorting(lines) {
        entries = lines;
        abortOnSignals(controller);
        showProgress("sorting", { bytes: 0, totalBytes: undefined, lines });
      },
      onWriting: (progress) => showProgress("writing", progress),
    };
    const watched = { ...flags, signal: controller.signal };
    const { count, before } = await (sum === undefined
      ? ofLines(files, output, watched, steps)
      : ofSums(files, output, { ...watched, valueField: sum }, steps));
    if (isMap && entries > count)
      say(
        `${entries - count} of ${entries} values gave way to a later one for the same key; --sum adds them up instead`,
      );
    if (before !== undefined) say(`'${output}' has ${count} keys, and had ${before}`);
  },
};

async function ofLines(
  files: string[],
  output: string,
  flags: ReadingFlags & Writing,
  steps: LaterSteps,
): Promise<Written> {
  const input = new Input(flags);
  const kind = flags.valueField === undefined ? kinds.frozenSet : kinds.frozenMap;
  const shape = checkUsage(() => shapeOfFrozen(kind, input.options));
  checkUsage(() => writeSettings({ target: output }, flags, shape.values, "half"));
  return freezeLines(kind, output, input.sources(files, shape), input.options, steps).finally(() =>
    input.reportSkipped(),
  );
}

function ofSums(
  files: string[],
  output: string,
  flags: ReadingFlags & Writing,
  steps: LaterSteps,
): Promise<Written> {
  const { minSize, tempDir, ranked, ...reading } = flags;
  const input = new Input(reading);
  return inTurn(output, async (turn) => {
    const settings = checkUsage(() =>
      writeSettings(turn, { minSize, tempDir, ranked }, numberValues, "half"),
    );
    const codecs = {
      keys: checkUsage(() => keysArgument(input.options.keys)),
      values: numberValues,
      repairs: false,
    };
    const freezer = new Freezer(turn, codecs, settings, {
      signal: flags.signal,
      onProgress: steps.onWriting,
    });
    const store = await input.read(files, { ...intoCounts(), needsValidLine: true });
    input.reportSkipped();
    steps.onSorting?.(native.entryCount(store.readable()));
    await freezer.add([{ name: "the sums", store, items: undefined }, false]);
    store.dispose();
    return freezer.write();
  });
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
