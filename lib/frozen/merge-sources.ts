// The arguments of a merge, taken as they are at the call.
import { existsSync } from "node:fs";
import { isUint8Array } from "node:util/types";
import { codedError, hasCode, wrongType } from "../checks/errors";
import { warnOnce } from "../checks/warnings";
import { type Codecs, codecsOf, type KeyOptions } from "../codecs/options";
import { offHeapValues, type ValueTypeName, valuesArgument } from "../codecs/values";
import { noValues } from "../codecs/values/none";
import { isReadline } from "../formats/lines/sources";
import { type FilePath, isPath } from "../io/read-file";
import { abandon, holdBack, isAsyncIterable } from "../io/read-stream";
import { Collection, storeOf } from "../store/collection";
import { type Kind, kinds } from "../store/kinds";
import { type Reading, requireSameKeys, type Snapshot, snapshotOf, sourceOf } from "../store/source";
import type { Store } from "../store/store";
import { Value } from "../text/value";
import { mapped } from "./open";

type Options = KeyOptions & { values?: ValueTypeName; except?: unknown };

/** A source, and the store of the frozen file that it names, if it is a path. */
interface Given {
  readonly value: unknown;
  readonly name: string;
  readonly file: Store | undefined;
}

const frozenKinds: readonly Kind[] = [kinds.frozenSet, kinds.frozenMap];

export class MergeSources {
  readonly codecs: Codecs;
  readonly added: Snapshot[] = [];
  readonly removed: Snapshot[] = [];
  readonly #given: Given[] = [];
  /** What a message calls each source that is a frozen file. */
  readonly #frozen: string[] = [];

  constructor(kind: Kind, sources: unknown, options: Options) {
    if (!Array.isArray(sources))
      throw wrongType("sources", "an array of collections, iterables or paths", sources);
    const { except } = options;
    if (Array.isArray(except)) warnOfPath(except[0]);
    try {
      const added = this.#takeAll(sources, "sources");
      const removed = isListOfSources(except)
        ? this.#takeAll(except, "options.except")
        : except === undefined
          ? []
          : [this.#take(except, "options.except")];
      this.codecs = codecsFor(kind, added, options);
      for (const each of added)
        this.added.push(this.#snapshot(each, kind === kinds.frozenMap ? "pairs" : "keys"));
      for (const each of removed) this.removed.push(this.#snapshot(each, "set"));
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** It also closes the streams that have not been read. */
  dispose(): void {
    for (const { dispose } of [...this.added, ...this.removed]) dispose();
    for (const { value, file } of this.#given.splice(0)) file === undefined ? abandon(value) : file.dispose();
  }

  /** `error`, with the sources that it may be about if it says that a frozen file is damaged. */
  explained(error: unknown): unknown {
    const isDamage = hasCode(error, "ERR_BAD_SNAPSHOT") || hasCode(error, "ERR_CORRUPTED");
    if (!isDamage || this.#frozen.length === 0) return error;
    const names = this.#frozen.join(" or ");
    error.message +=
      this.#frozen.length > 1 ? `; it is ${names}, and verify tells which` : `; it is ${names}`;
    return error;
  }

  #takeAll(values: unknown[], name: string): Given[] {
    const all: Given[] = [];
    for (const value of values) all.push(this.#take(value, `${name}[${all.length}]`));
    return all;
  }

  #take(value: unknown, name: string): Given {
    if (!isPath(value) && !hasEntries(value))
      throw wrongType(name, "a collection, an iterable or the path of a frozen file", value);
    holdBack(value);
    const file = isPath(value) ? mappedSource(value, name) : undefined;
    const given = { value: isReadline(value) ? listenedTo(value) : value, name, file };
    this.#given.push(given);
    if (file !== undefined) this.#frozen.push(`${name} ('${value}')`);
    else if (value instanceof Collection && frozenKinds.includes(storeOf(value).kind))
      this.#frozen.push(name);
    return given;
  }

  #snapshot({ value, name, file }: Given, reading: Reading): Snapshot {
    if (file === undefined) return snapshotOf(sourceOf(value, name, reading, this.codecs));
    requireSameKeys(file, name, this.codecs);
    const { values } = this.codecs;
    if (reading === "set" || file.values === values)
      return snapshotOf({ name, store: file, items: undefined });
    const wanted = values === noValues ? "a set" : `a map of ${values.name} values`;
    throw codedError("ERR_INVALID_ARG_TYPE", `${name} must be ${wanted}, and '${value}' is not`);
  }
}

function mappedSource(path: FilePath, name: string): Store {
  try {
    return mapped(path);
  } catch (error) {
    if (!hasCode(error, "ERR_BAD_SNAPSHOT")) throw error;
    throw Object.assign(codedError(error.code, `${name}, '${path}': ${error.message}`), { path });
  }
}

/** A `readline.Interface` drops the lines that come before it has an iterator. */
function listenedTo(lines: AsyncIterable<string>): AsyncIterable<string> {
  const iterator = lines[Symbol.asyncIterator]();
  return { [Symbol.asyncIterator]: () => iterator };
}

/** An array of strings is one of keys, although in `sources` it would be one of paths. */
function warnOfPath(key: unknown): void {
  try {
    if (typeof key !== "string" || !existsSync(key)) return;
    mapped(key).dispose();
  } catch {
    // It is a file of another kind, or one that may not be looked at.
    return;
  }
  warnOnce(
    `options.except is an array of keys, so '${key}' is not read; pass the path alone, or FrozenSet.open(path)`,
  );
}

/** Whether it is a source, as against a key. */
function hasEntries(value: unknown): boolean {
  if (typeof value !== "object" || value === null || isUint8Array(value) || value instanceof Value)
    return false;
  return Symbol.iterator in value || isAsyncIterable(value);
}

function isListOfSources(except: unknown): except is unknown[] {
  return Array.isArray(except) && (hasEntries(except[0]) || except[0] instanceof URL);
}

/** Types that the options leave out are those of the first of our own collections. */
function codecsFor(kind: Kind, sources: Given[], { keys, lossy, values }: Options): Codecs {
  const stores = sources.flatMap(
    ({ value, file }) => file ?? (value instanceof Collection ? storeOf(value) : []),
  );
  const options = { lossy, keys: keys === undefined && stores[0]?.keys.isBytes ? ("bytes" as const) : keys };
  if (kind !== kinds.frozenMap) return codecsOf(options);
  const found = stores.find((store) => offHeapValues.includes(store.values))?.values;
  return codecsOf(options, values === undefined && found !== undefined ? found : valuesArgument(values));
}
