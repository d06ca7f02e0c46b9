import { native, type TableHandle } from "../binding";
import type { LazyIterator } from "../cell/iterator";
import { choiceArgument, functionArgument, numberArgument, pairArgument } from "../checks/arguments";
import { optionsArgument } from "../checks/options";
import type { AsyncSource } from "../collections/io/consume";
import type { FilePath } from "../collections/io/read-file";
import {
  type ByteKeys,
  type ByteKeysFor,
  type Key,
  type KeyLike,
  type KeyRules,
  keyRules,
  keysOption,
  postableKey,
  type TextKeys,
} from "../collections/key-rules";
import { kinds } from "../collections/kinds";
import { post } from "../collections/mailbox";
import { kindOf, readable, requireSameKeys, toRead } from "../collections/native-collection";
import { StringMap } from "../collections/tables/string-map";
import { toJson } from "../collections/to-array";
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

/** What a `FrozenMap` gives as a value. */
type FrozenValue = number | string | Uint8Array;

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
export class FrozenMap<V extends FrozenValue = FrozenValue, K extends Key = string> extends FrozenKeys<K> {
  /** For keys of bytes. */
  static write<Values extends keyof ValueInputs, K extends Uint8Array = Uint8Array>(
    path: FilePath,
    entries: AsyncSource<readonly [KeyLike<K>, ValueInputs[Values]]>,
    options: ByteKeysFor<K> & FrozenMapWriteOptions<Values>,
  ): Promise<void>;
  /** As `FrozenSet.write`. Of several entries with one key, the last one's value wins. */
  static write<Values extends keyof ValueInputs>(
    path: FilePath,
    entries: AsyncSource<readonly [TextLike, ValueInputs[Values]]>,
    options: TextKeys & FrozenMapWriteOptions<Values>,
  ): Promise<void>;
  static async write(
    path: FilePath,
    entries: AsyncSource<unknown>,
    options: FrozenMapWriteOptions & Partial<ByteKeys>,
  ): Promise<void> {
    const checked = optionsArgument(options, ["values", ...writeOptionNames]);
    const valueType = choiceArgument(checked.values, "options.values", ["number", "string", "bytes"]);
    const rules = keyRules(checked, valueType === "string");
    requireSameKeys(entries, "entries", rules);
    await writeFrozen(
      path,
      {
        source: entries,
        name: "entries",
        rules,
        valueType,
        storage: nativeValueType(entries) === valueType ? readable(entries as FrozenMap) : undefined,
        adderTo: (table) => setterIn(table, valueType, rules),
      },
      checked,
    );
  }

  /** For keys of bytes. */
  static open<V extends FrozenValue = FrozenValue, K extends Uint8Array = Uint8Array>(
    path: FilePath,
    options: ByteKeysFor<K>,
  ): FrozenMap<V, K>;
  /**
   * Maps a file that `write` made, in O(1). `V` is not checked against the file.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static open<V extends FrozenValue = FrozenValue>(path: FilePath): FrozenMap<V>;
  static open(path: FilePath, options?: ByteKeys): FrozenMap<FrozenValue, Key> {
    return new FrozenMap(adopted(keysOption(options), mapped(path), "FrozenMap", "open") as never);
  }

  /** For keys of bytes. */
  static fromBytes<V extends FrozenValue = FrozenValue, K extends Uint8Array = Uint8Array>(
    bytes: BytesLike,
    options: ByteKeysFor<K>,
  ): FrozenMap<V, K>;
  /** Like `open`, from a private copy of a file's bytes. */
  static fromBytes<V extends FrozenValue = FrozenValue>(bytes: BytesLike): FrozenMap<V>;
  static fromBytes(bytes: BytesLike, options?: ByteKeys): FrozenMap<FrozenValue, Key> {
    return new FrozenMap(adopted(keysOption(options), copied(bytes), "FrozenMap", "fromBytes") as never);
  }

  /** The value for `key`, or undefined. */
  get(key: KeyLike<K>): V | undefined {
    return native.frozenGet(toRead(this, key, "key")) as V | undefined;
  }

  /** Calls `callback` for each entry, as `Map`'s `forEach` does. */
  forEach(callback: (value: V, key: K, map: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const [key, value] of this) callback.call(thisArg, value, key, this);
  }

  /** Its entries, in byte order of their keys. */
  [Symbol.iterator](): LazyIterator<[K, V]> {
    return this.entries();
  }

  /** Its entries, or those whose keys are in `range`. */
  entries(range?: KeyRange<K>): LazyIterator<[K, V]> {
    return walk(this, range, (key: K, rank) => [key, native.frozenValueAt(readable(this), rank) as V]);
  }

  /** Its values, or those whose keys are in `range`. */
  values(range?: KeyRange<K>): LazyIterator<V> {
    return walk(this, range, (_: K, rank) => native.frozenValueAt(readable(this), rank) as V);
  }

  /** Its entries as an array of pairs. Keys and values of bytes are in hex, after `0x`. */
  toJSON(): [string, V extends Uint8Array ? string : V][] {
    return toJson(this, true, valueTypeOf(readable(this)) === "bytes");
  }
}

/** For a map whose values the addon holds. */
function nativeValueType(entries: unknown): FrozenValueType | undefined {
  if (entries instanceof FrozenMap) return valueTypeOf(readable(entries));
  const kind = entries instanceof StringMap ? kindOf(entries) : undefined;
  return kind && (kind === kinds.numberMap ? "number" : "string");
}

function setterIn(table: TableHandle, valueType: FrozenValueType, rules: KeyRules): (entry: unknown) => void {
  const slot = native.slotOf(table);
  return (entry) => {
    const { 0: key, 1: value } = pairArgument(entry as [unknown, unknown], "each entry");
    const text = postableKey(key, "each key", rules);
    if (valueType === "number")
      return native.tableSetNumber(post(slot, text), numberArgument(value, "each value"));
    const content =
      valueType === "string"
        ? textArgument(value, "each value", rules.repairs)
        : bytesArgument(value, "each value");
    native.tableSetString(post(slot, text), content);
  };
}
