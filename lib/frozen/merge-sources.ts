// The arguments of a merge, taken as they are at the call. Only the file that it replaces is taken in its turn.
import { isUint8Array } from "node:util/types";
import { codedError, hasCode, wrongType } from "../checks/errors";
import { type Codecs, codecsOf, type KeyOptions } from "../codecs/options";
import { offHeapValues, type ValueTypeName, valuesArgument } from "../codecs/values";
import { noValues } from "../codecs/values/none";
import { anchored, spelled } from "../io/destination";
import { type FilePath, isPath } from "../io/read-file";
import { abandon, holdBack, isAsyncIterable } from "../io/read-stream";
import { isReadline } from "../lines/sources";
import { Collection, storeOf } from "../store/collection";
import { type Kind, kinds } from "../store/kinds";
import { requireSameKeys, type Snapshot, snapshotOf, sourceOf, type Wanted } from "../store/source";
import type { Store } from "../store/store";
import { Value } from "../values/text/value";
import type { Part } from "./freezer";
import { frozenAt } from "./open";

type Options = KeyOptions & { values?: ValueTypeName; except?: unknown };

/** A source. If it is a path, `path` is where that led at the call, and `file` is the frozen file there. */
interface Given {
  readonly value: unknown;
  readonly name: string;
  readonly wanted: Wanted;
  readonly path: string | undefined;
  file: Store | undefined;
  snapshot?: Snapshot | undefined;
}

const frozenKinds: readonly Kind[] = [kinds.frozenSet, kinds.frozenMap];

export class MergeSources {
  readonly codecs: Codecs;
  readonly #given: Given[] = [];
  /** What a message calls each source that is a frozen file. */
  readonly #frozen: string[] = [];

  constructor(kind: Kind, sources: unknown, options: Options) {
    if (!Array.isArray(sources))
      throw wrongType("sources", "an array of collections, iterables or paths", sources);
    const { except } = options;
    if (Array.isArray(except)) refusePath(except[0]);
    try {
      const added = this.#takeAll(sources, "sources", kind === kinds.frozenMap ? "pairs" : "keys");
      if (isListOfSources(except)) this.#takeAll(except, "options.except", "set");
      else if (except !== undefined) this.#take(except, "options.except", "set");
      this.codecs = codecsFor(kind, added, options);
      for (const each of this.#given) each.snapshot = this.#snapshot(each);
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** The merge would otherwise undo the writes that end before its turn. Windows also cannot replace a mapped file. */
  defer(target: string | undefined): boolean {
    const own = target && spelled(target);
    const deferred = this.#given.filter(({ path }) => path !== undefined && spelled(path) === own);
    for (const each of deferred) {
      release(each);
      each.snapshot = undefined;
    }
    return deferred.length > 0;
  }

  /** The sources to add, and then those to leave out. */
  parts(): Part[] {
    for (const each of this.#given) {
      if (each.snapshot !== undefined) continue;
      each.file = mappedSource(each.path as string, each.name);
      each.snapshot = this.#snapshot(each);
    }
    return this.#given.map(({ snapshot, wanted }) => [(snapshot as Snapshot).source, wanted === "set"]);
  }

  dispose(): void {
    this.#given.splice(0).forEach(release);
  }

  /** For damage to a frozen file, an error that names the sources that it may be in. */
  explained(error: unknown): unknown {
    const isDamage = hasCode(error, "ERR_BAD_SNAPSHOT") || hasCode(error, "ERR_CORRUPTED");
    if (!isDamage || this.#frozen.length === 0) return error;
    const which = this.#frozen.length > 1 ? ", and verify tells which" : "";
    return codedError(error.code, `${this.#frozen.join(" or ")} is damaged${which}`, { cause: error });
  }

  #takeAll(values: unknown[], name: string, wanted: Wanted): Given[] {
    const all: Given[] = [];
    for (const value of values) all.push(this.#take(value, `${name}[${all.length}]`, wanted));
    return all;
  }

  #take(value: unknown, name: string, wanted: Wanted): Given {
    if (!isPath(value) && !hasEntries(value))
      throw wrongType(name, "a collection, an iterable or the path of a frozen file", value);
    holdBack(value);
    const file = isPath(value) ? mappedSource(value, name) : undefined;
    const path = isPath(value) ? anchored(value) : undefined;
    const given = { value: isReadline(value) ? listenedTo(value) : value, name, wanted, path, file };
    this.#given.push(given);
    if (file !== undefined) this.#frozen.push(`${name} ('${value}')`);
    else if (value instanceof Collection && frozenKinds.includes(storeOf(value).kind))
      this.#frozen.push(name);
    return given;
  }

  #snapshot({ value, name, file, wanted }: Given): Snapshot {
    if (file === undefined) return snapshotOf(sourceOf(value, name, wanted, this.codecs));
    requireSameKeys(file, name, this.codecs);
    const { values } = this.codecs;
    if (wanted === "set" || file.values === values)
      return snapshotOf({ name, store: file, items: undefined });
    const expected = values === noValues ? "a set" : `a map of ${values.name} values`;
    throw codedError("ERR_INVALID_ARG_TYPE", `${name} must be ${expected}, and '${value}' is not`);
  }
}

/** It also closes a stream that has not been read. */
function release({ value, file, snapshot }: Given): void {
  snapshot?.dispose();
  file === undefined ? abandon(value) : file.dispose();
}

function mappedSource(path: FilePath, name: string): Store {
  try {
    return frozenAt(path);
  } catch (error) {
    if (!hasCode(error, "ERR_BAD_SNAPSHOT")) throw error;
    const message = `${name}, '${path}', is not a frozen file, or is a damaged one`;
    throw codedError(error.code, message, { path: anchored(path), cause: error });
  }
}

/** A `readline.Interface` drops the lines that come before it has an iterator. */
function listenedTo(lines: AsyncIterable<string>): AsyncIterable<string> {
  const iterator = lines[Symbol.asyncIterator]();
  return { [Symbol.asyncIterator]: () => iterator };
}

/** An array of strings is one of keys, although in `sources` it would be one of paths. One that could be either is refused. */
function refusePath(key: unknown): void {
  if (typeof key !== "string") return;
  try {
    frozenAt(key).dispose();
  } catch {
    // It names no frozen file.
    return;
  }
  const message = `options.except is an array of keys, and '${key}' is also a frozen file; pass the path alone, or keys in a Set`;
  throw codedError("ERR_INVALID_ARG_TYPE", message, { option: "except" });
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
