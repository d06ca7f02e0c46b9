// Writing a frozen file from entries: one source, or several that are merged.
import { native } from "../binding";
import { optionsArgument } from "../checks/options";
import { type Codecs, codecsOf, type KeyOptions, keyOptionNames } from "../codecs/options";
import { type ValueTypeName, valuesArgument } from "../codecs/values";
import { noValues } from "../codecs/values/none";
import { progressOptionNames, progressOptions } from "../io/progress";
import { pathArgument } from "../io/read-file";
import { Turn } from "../io/turn";
import { type Kind, kinds } from "../store/kinds";
import { snapshotOf, sourceOf } from "../store/source";
import { Freezer, type Part } from "./freezer";
import { MergeSources } from "./merge-sources";
import { type FrozenWriteOptions, type RankedOption, writeOptionNames, writeSettings } from "./write-options";

export type AnyWriteOptions = FrozenWriteOptions &
  KeyOptions &
  RankedOption & { values?: ValueTypeName; except?: unknown };

interface Sources {
  inTurn(turn: Turn, signal: AbortSignal | undefined): Part[] | Promise<Part[]>;
  dispose(): void;
}

function checked(given: AnyWriteOptions | undefined, kind: Kind, more: "except"[]): AnyWriteOptions {
  const isMap = kind === kinds.frozenMap;
  const own = isMap ? (["values"] as const) : [];
  const names = [...own, ...keyOptionNames, ...more, ...writeOptionNames(isMap), ...progressOptionNames];
  return optionsArgument(given, names);
}

export function writeFrozen(
  kind: Kind,
  path: unknown,
  entries: unknown,
  given: AnyWriteOptions | undefined,
): Promise<void> {
  const options = checked(given, kind, []);
  const isMap = kind === kinds.frozenMap;
  const codecs = codecsOf(options, isMap ? valuesArgument(options.values) : noValues);
  const only = snapshotOf(sourceOf(entries, isMap ? "entries" : "keys", isMap ? "pairs" : "keys", codecs));
  return freeze(path, { inTurn: () => [[only.source, false]], dispose: only.dispose }, codecs, options);
}

export function mergeFrozen(
  kind: Kind,
  path: unknown,
  sources: unknown,
  given: AnyWriteOptions | undefined,
): Promise<void> {
  const options = checked(given, kind, ["except"]);
  const all = new MergeSources(kind, sources, options);
  return freeze(path, all, all.codecs, options).catch((error) => {
    throw all.explained(error);
  });
}

async function freeze(
  path: unknown,
  sources: Sources,
  codecs: Codecs,
  options: AnyWriteOptions,
): Promise<void> {
  try {
    await Turn.during(pathArgument(path, "path"), async (turn) => {
      const settings = writeSettings(turn.path, options, codecs.values);
      const progress = progressOptions(options);
      const freezer = new Freezer(codecs, settings, progress);
      try {
        const parts = sources.inTurn(turn, progress.signal);
        // A lone source is begun within the call.
        for (const part of Array.isArray(parts) ? parts : await parts) await freezer.add(part);
        // Windows does not replace a file that is still mapped, and one of them may be the old file.
        sources.dispose();
        await freezer.write(turn, await freezer.finish(turn.path));
      } catch (error) {
        throw freezer.explained(error);
      } finally {
        native.dispose(freezer.handle);
      }
    });
  } finally {
    sources.dispose();
  }
}
