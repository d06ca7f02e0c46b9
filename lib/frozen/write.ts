import { type FrozenHandle, native } from "../binding";
import { type Codecs, keyOptionNames } from "../codecs/options";
import { noValues } from "../codecs/values/none";
import { inBackground } from "../io/background";
import { chunksOf } from "../io/chunks";
import { type ProgressOptions, progressOptionNames, progressOptions } from "../io/progress";
import { pathArgument } from "../io/read-file";
import { replaceFile } from "../io/replace-file";
import { Turn } from "../io/turn";
import { kinds } from "../store/kinds";
import { type Source, withoutNulls } from "../store/source";
import type { Store } from "../store/store";
import { tableOfAsync } from "../table/build";
import type { LossyOptions } from "../text/value";

/** Options for writing a frozen file. */
export interface FrozenWriteOptions extends ProgressOptions, LossyOptions {}

export const writeOptionNames = [...keyOptionNames, ...progressOptionNames] as const;

export async function writeFrozen(
  path: unknown,
  source: Source,
  codecs: Codecs,
  options: ProgressOptions,
): Promise<void> {
  const target = pathArgument(path, "path");
  const progress = progressOptions(options);
  await Turn.during(target, async (turn) => {
    const file = await built(source, codecs, progress);
    try {
      await replaceFile(turn, bytesOf(file, progress), progress.signal);
    } finally {
      native.dispose(file);
    }
  });
}

async function built(
  source: Source,
  codecs: Codecs,
  { onProgress, signal }: ProgressOptions,
): Promise<FrozenHandle> {
  const { keys, values } = codecs;
  const build = (from: Store): Promise<FrozenHandle> =>
    inBackground(
      (stop) => native.frozenBuild(withoutNulls(from, source.name), keys.isBytes, values.id, stop),
      signal,
    );
  if (source.store !== undefined) return build(source.store);
  // A table, so that memory follows the distinct keys.
  const table = await tableOfAsync(
    source,
    values === noValues ? kinds.set : kinds.map,
    codecs,
    signal,
    (sofar) => onProgress?.({ bytes: 0, totalBytes: undefined, lines: native.tableSize(sofar.readable()) }),
  );
  try {
    return await build(table);
  } finally {
    table.dispose();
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
