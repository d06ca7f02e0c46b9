import { type FrozenHandle, type Handle, native, type TableHandle } from "../binding";
import { inBackground } from "../collections/io/background";
import { chunksOf } from "../collections/io/chunks";
import { consume } from "../collections/io/consume";
import { pathArgument } from "../collections/io/read-file";
import { replaceFile } from "../collections/io/replace-file";
import { type KeyRules, keyOptionNames } from "../collections/key-rules";
import { type ProgressOptions, progressOptionNames, progressOptions } from "../collections/lines/progress";
import { valueTypes } from "../collections/tables/storage";
import type { LossyOptions } from "../text/value";
import { type FrozenValueType, frozenValueTypes } from "./open";

/** Options for writing a frozen file. */
export interface FrozenWriteOptions extends ProgressOptions, LossyOptions {}

export const writeOptionNames = [...keyOptionNames, ...progressOptionNames] as const;

/** What is to be frozen. */
interface Content {
  source: unknown;
  /** That of the parameter. */
  name: string;
  rules: KeyRules;
  valueType: FrozenValueType;
  /** The storage of a source that the addon reads as it is. */
  storage: Handle | undefined;
  /** For any other source, a function that adds an item. */
  adderTo(table: TableHandle): (item: unknown) => void;
}

export async function writeFrozen(path: unknown, content: Content, options: ProgressOptions): Promise<void> {
  const target = pathArgument(path, "path");
  const progress = progressOptions(options);
  const file = await built(content, progress);
  try {
    await replaceFile(target, bytesOf(file, progress), progress.signal);
  } finally {
    native.dispose(file);
  }
}

async function built(
  { source, name, rules, valueType, storage, adderTo }: Content,
  { onProgress, signal }: ProgressOptions,
): Promise<FrozenHandle> {
  const build = (from: Handle): Promise<FrozenHandle> =>
    inBackground(
      (stop) => native.frozenBuild(from, rules.holdsBytes, frozenValueTypes.indexOf(valueType), stop),
      signal,
    );
  if (storage !== undefined) return build(storage);
  // A table, so that memory follows the distinct keys.
  const table = native.tableCreate(valueTypes[valueType === "bytes" ? "string" : valueType]);
  try {
    const report = (): void =>
      onProgress?.({ bytes: 0, totalBytes: undefined, lines: native.tableSize(table) });
    await consume(source, name, signal, adderTo(table), report);
    return await build(table);
  } finally {
    native.dispose(table);
  }
}

function* bytesOf(file: FrozenHandle, { onProgress }: ProgressOptions): Generator<Uint8Array, void> {
  let bytes = 0;
  for (const chunk of chunksOf((out) => native.frozenCopyOut(file, bytes, out))) {
    yield chunk;
    bytes += chunk.length;
    onProgress?.({ bytes, totalBytes: native.memoryUsage(file), lines: native.entryCount(file) });
  }
}
