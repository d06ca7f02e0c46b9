// Writing a frozen file from entries: one source, or several that are merged.
import { native } from "../binding";
import { optionsArgument } from "../checks/options";
import { type Codecs, codecsOf, type KeyOptions, keyOptionNames } from "../codecs/options";
import { type ValueTypeName, valuesArgument } from "../codecs/values";
import { noValues } from "../codecs/values/none";
import { progressOptionNames, progressOptions } from "../io/progress";
import { pathArgument } from "../io/read-file";
import { inTurn } from "../io/turn";
import { type Kind, kinds } from "../store/kinds";
import { snapshotOf, sourceOf } from "../store/source";
import { Freezer, type Part } from "./freezer";
import { MergeSources } from "./merge-sources";
import { type FrozenWriteOptions, type RankedOption, writeOptionNames, writeSettings } from "./write-options";

export type AnyWriteOptions = FrozenWriteOptions &
  KeyOptions &
  RankedOption & { values?: ValueTypeName; except?: unknown };

interface Sources {
  /** Lets go of those that are the file at `target`, until `parts` opens it again. Gives whether there are any. */
  defer(target: string | undefined): boolean;
  parts(): Part[];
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
  return freeze(
    path,
    { defer: () => false, parts: () => [[only.source, false]], dispose: only.dispose },
    codecs,
    options,
  );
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
    await inTurn(pathArgument(path, "path"), async (turn) => {
      const settings = writeSettings(turn, options, codecs.values, 0);
      const freezer = new Freezer(turn, codecs, settings, progressOptions(options));
      const addAll = async (): Promise<void> => {
        for (const part of sources.parts()) await freezer.add(part);
        // Windows does not replace a file that is still mapped, and one of them may be the old file.
        sources.dispose();
      };
      try {
        if (sources.defer(turn.target)) await freezer.write(addAll);
        else await addAll().then(() => freezer.write());
      } finally {
        native.dispose(freezer.handle);
      }
    });
  } finally {
    sources.dispose();
  }
}
