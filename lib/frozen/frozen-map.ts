import { native, type TableHandle } from "../binding";
import type { LazyIterator } from "../cell/iterator";
import { choiceArgument, functionArgument, numberArgument, pairArgument } from "../checks/arguments";
import { optionsArgument } from "../checks/options";
import type { AsyncSource } from "../collections/io/consume";
import type { FilePath } from "../collections/io/read-file";
import { kinds } from "../collections/kinds";
import { post } from "../collections/mailbox";
import { kindOf, readable, textFor, toRead } from "../collections/native-collection";
import { StringMap } from "../collections/tables/string-map";
import { toArray } from "../collections/to-array";
import { type BytesLike, bytesArgument, type TextLike, textArgument } from "../text/value";
import { FrozenKeys } from "./frozen-keys";
import { adopted, copied, type FrozenValueType, mapped, valueTypeOf } from "./open";
import { type KeyRange, walk } from "./range";
import { type FrozenWriteOptions, writeFrozen, writeOptionNames } from "./write";

/** Options for writing a `FrozenMap`. */
export interface FrozenMapWriteOptions<Values = "number" | "string" | "bytes"> extends FrozenWriteOptions {
  /** The type of every value. */
  values: Values;
}

/** What each type of value is written from. */
interface ValueInputs {
  /** Any JS number. */
  number: number;
  /** Any text. */
  string: TextLike;
  /** Any bytes. */
  bytes: BytesLike;
}

/**
 * A `FrozenSet` with a number, a string or bytes for each key. A value is a copy, made when it is read.
 *
 * @example
 * await FrozenMap.write("vocabulary.frozen", ids, { values: "number" });
 * FrozenMap.open<number>("vocabulary.frozen").get("the");
 */
export class FrozenMap<
  V extends number | string | Uint8Array = number | string | Uint8Array,
> extends FrozenKeys {
  /** As `FrozenSet.write`. Of several entries with one key, the last one's value wins. */
  static async write<Values extends keyof ValueInputs>(
    path: FilePath,
    entries: AsyncSource<readonly [TextLike, ValueInputs[Values]]>,
    options: FrozenMapWriteOptions<Values>,
  ): Promise<void> {
    const checked = optionsArgument(options, ["values", ...writeOptionNames]);
    const valueType = choiceArgument(checked.values, "options.values", ["number", "string", "bytes"]);
    await writeFrozen(
      path,
      {
        source: entries,
        name: "entries",
        valueType,
        storage: nativeValueType(entries) === valueType ? readable(entries as FrozenMap) : undefined,
        adderTo: (table, lossy) => setterIn(table, valueType, lossy),
      },
      checked,
    );
  }

  /**
   * Maps a file that `write` made, in O(1). `V` is not checked against the file.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static open<V extends number | string | Uint8Array = number | string | Uint8Array>(
    path: FilePath,
  ): FrozenMap<V> {
    return new FrozenMap(adopted(mapped(path), "FrozenMap", "open") as never);
  }

  /** Like `open`, from a private copy of a file's bytes. */
  static fromBytes<V extends number | string | Uint8Array = number | string | Uint8Array>(
    bytes: BytesLike,
  ): FrozenMap<V> {
    return new FrozenMap(adopted(copied(bytes), "FrozenMap", "fromBytes") as never);
  }

  /** The value for `key`, or undefined. */
  get(key: TextLike): V | undefined {
    return native.frozenGet(toRead(this, textFor(this, key, "key"))) as V | undefined;
  }

  /** Calls `callback` for each entry, as `Map`'s `forEach` does. */
  forEach(callback: (value: V, key: string, map: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const [key, value] of this) callback.call(thisArg, value, key, this);
  }

  /** Its entries, in byte order of their keys. */
  [Symbol.iterator](): LazyIterator<[string, V]> {
    return this.entries();
  }

  /** Its entries, or those whose keys are in `range`. */
  entries(range?: KeyRange): LazyIterator<[string, V]> {
    return walk(this, range, (key, rank) => [key, native.frozenValueAt(readable(this), rank) as V]);
  }

  /** Its values, or those whose keys are in `range`. */
  values(range?: KeyRange): LazyIterator<V> {
    return walk(this, range, (_, rank) => native.frozenValueAt(readable(this), rank) as V);
  }

  /** Its entries as an array of pairs. */
  toJSON(): [string, V][] {
    return toArray(this, true);
  }
}

/** For a map whose values the addon holds. */
function nativeValueType(entries: unknown): FrozenValueType | undefined {
  if (entries instanceof FrozenMap) return valueTypeOf(readable(entries));
  const kind = entries instanceof StringMap ? kindOf(entries) : undefined;
  return kind && (kind === kinds.numberMap ? "number" : "string");
}

function setterIn(table: TableHandle, valueType: FrozenValueType, lossy: boolean): (entry: unknown) => void {
  const slot = native.slotOf(table);
  return (entry) => {
    const { 0: key, 1: value } = pairArgument(entry as [unknown, unknown], "each entry");
    const text = textArgument(key, "each key", lossy);
    if (valueType === "number")
      return native.tableSetNumber(post(slot, text), numberArgument(value, "each value"));
    const content =
      valueType === "string" ? textArgument(value, "each value", lossy) : bytesArgument(value, "each value");
    native.tableSetString(post(slot, text), content);
  };
}
