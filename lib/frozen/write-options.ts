// The options of every call that writes a frozen file.
import { accessSync, constants, opendirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, toNamespacedPath } from "node:path";
import { countArgument, flagArgument, integerArgument } from "../checks/arguments";
import { codedError } from "../checks/errors";
import { availableMemory } from "../checks/js-heap";
import type { ValueCodec } from "../codecs/value-codec";
import { noValues } from "../codecs/values/none";
import { numberValues } from "../codecs/values/number";
import type { AsyncSource } from "../io/consume";
import { anchored } from "../io/destination";
import type { ProgressOptions } from "../io/progress";
import { type FilePath, pathArgument } from "../io/read-file";
import type { Turn } from "../io/turn";
import type { SetLike } from "../store/source";
import type { BytesLike, LossyOptions, TextLike } from "../values/text/value";

/** Options for writing a frozen file. */
export interface FrozenWriteOptions extends ProgressOptions, LossyOptions {
  /** With fewer keys than this, the call fails and leaves the old file. For lines, the default is half of that file's keys. */
  minSize?: number;
  /** The bytes that the work may hold before it uses temporary files. The default is a quarter of what the process may use. */
  maxMemory?: number;
  /** The folder for those. The default is that of the file. */
  tempDir?: FilePath;
}

/** For a map of numbers. */
export interface RankedOption {
  /** Makes `top` quick, for under half a byte a key. Releases that have no `top` cannot open the file. */
  ranked?: boolean;
}

/** A collection, an iterable, or the path of a frozen file. */
export type MergeSource<Entry> = FilePath | (object & AsyncSource<Entry>);

/** For a merge. */
export interface ExceptOption {
  /** Keys to leave out, whichever source has them: one source of keys, or an array of sources. A map stands for its keys. */
  except?:
    | MergeSource<TextLike | BytesLike>
    | SetLike
    | readonly (Exclude<MergeSource<TextLike | BytesLike>, string> | SetLike)[];
}

/** The options, checked. */
export interface WriteSettings {
  /** `"half"` is of the keys in the file that is replaced. */
  minSize: number | "half";
  maxMemory: number;
  tempDir: string;
  ranked: boolean;
}

/** Less is taken for a count of megabytes. */
const leastMemory = 64 << 10;

export function writeOptionNames(isMap: boolean): ("minSize" | "maxMemory" | "tempDir" | "ranked")[] {
  return isMap ? ["minSize", "maxMemory", "tempDir", "ranked"] : ["minSize", "maxMemory", "tempDir"];
}

export function writeSettings(
  { target }: Pick<Turn, "target">,
  options: FrozenWriteOptions & RankedOption,
  values: ValueCodec,
  usualMinSize: 0 | "half",
): WriteSettings {
  const { minSize, maxMemory = defaultMemory(), tempDir } = options;
  const ranked = values !== noValues && flagArgument(options.ranked, "options.ranked");
  if (ranked && values !== numberValues)
    throw codedError("ERR_INVALID_ARG_TYPE", 'options.ranked needs { values: "number" }', {
      option: "ranked",
    });
  return {
    minSize: minSize === undefined ? usualMinSize : countArgument(minSize, "options.minSize"),
    maxMemory:
      maxMemory === Infinity
        ? maxMemory
        : integerArgument(maxMemory, "options.maxMemory", leastMemory, Infinity),
    tempDir:
      tempDir === undefined
        ? folderBeside(target)
        : writableFolder(anchored(pathArgument(tempDir, "options.tempDir"))),
    ranked,
  };
}

/** For the addon, which a runtime's permissions do not bind. It refuses an empty path. */
export function permitted(folder: string): string {
  return process.permission?.has("fs.write", folder) === false ? "" : toNamespacedPath(folder).toWellFormed();
}

/** A mistake must show now, and not on the day that the list outgrows memory. */
function writableFolder(folder: string): string {
  // First, since its error has the path.
  accessSync(folder, constants.W_OK);
  opendirSync(folder).closeSync();
  return folder;
}

function folderBeside(target: string | undefined): string {
  return target === undefined ? tmpdir() : dirname(target);
}

function defaultMemory(): number {
  const limits =
    process.platform === "linux" ? unlessItFails(() => readFileSync("/proc/self/limits", "latin1")) : "";
  // These count addresses, of which Node and a sort take many that they never touch.
  const addresses = [...(limits ?? "").matchAll(/^Max (?:data size|address space) +(\d+)/gm)].map(
    ([, bytes]) => Number(bytes) / 2,
  );
  if (["arm", "ia32"].includes(process.arch)) addresses.push(2 ** 30);
  const memory = unlessItFails(availableMemory) ?? 2 ** 30;
  return Math.max(leastMemory, Math.floor(Math.min(memory, ...addresses) / 4));
}

/** For a look at the system that only improves a default. The write itself reports what is wrong with its path. */
function unlessItFails<Result>(look: () => Result): Result | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}
