import { native } from "../binding";
import { functionArgument, indexArgument } from "../checks/arguments";
import { refuseExtra } from "../checks/extra-arguments";
import type { ByteKeys, Key, KeyInput, KeyLike, KeysName, KeysOption } from "../codecs/keys";
import { keysOption } from "../codecs/options";
import type { ValueInputs, ValueTypeName } from "../codecs/values";
import type { AsyncSource } from "../io/consume";
import type { FilePath } from "../io/read-file";
import type { DecodeOption, ReadLinesOptions, ValueReadOptions } from "../lines/options";
import type { LineSources } from "../lines/sources";
import { asItIsNow, type Collection, storeOf } from "../store/collection";
import { kinds } from "../store/kinds";
import { toJson } from "../store/to-array";
import type { LazyIterator } from "../values/cell/iterator";
import type { BytesLike, TextLike } from "../values/text/value";
import { freezeLines } from "./from-lines";
import { FrozenKeys } from "./frozen-keys";
import { expected, frozenAt, frozenCopyOf } from "./open";
import { type KeyBounds, type KeyRange, walk } from "./range";
import { top } from "./top";
import { mergeFrozen, writeFrozen } from "./write";
import type { ExceptOption, FrozenWriteOptions, MergeSource, RankedOption } from "./write-options";

/** Options for writing a `FrozenMap`. */
export interface FrozenMapWriteOptions<Values = ValueTypeName> extends FrozenWriteOptions, RankedOption {
  /** The type of every value. */
  values: Values;
}

/** What a `FrozenMap` gives as a value, unless it holds JSON. */
type FrozenValue = number | string | Uint8Array;

/**
 * A `FrozenSet` with a number, a string, bytes or JSON for each key. A value is a copy, made when it is read.
 *
 * @example
 * await FrozenMap.write("vocabulary.frozen", ids, { values: "number" });
 * FrozenMap.open<number>("vocabulary.frozen").get("the");
 */
export class FrozenMap<V = FrozenValue, K extends Key = string> extends FrozenKeys<K> {
  /** As `FrozenSet.write`. Of several entries with one key, the last one's value wins. */
  static async write<Values extends ValueTypeName, Keys extends KeysName = undefined>(
    path: FilePath,
    entries: AsyncSource<readonly [KeyInput<Keys>, ValueInputs[Values]]>,
    options: KeysOption<Keys> & FrozenMapWriteOptions<Values>,
  ): Promise<void> {
    await writeFrozen(kinds.frozenMap, path, entries, options);
  }

  /** Like `write`, with a key and a value from each line of sources of any size, as `StringMap.readLines` reads them. */
  static async writeFromLines(
    path: FilePath,
    source: LineSources,
    options: ReadLinesOptions &
      ValueReadOptions<ValueTypeName> &
      FrozenWriteOptions &
      RankedOption &
      KeysOption &
      DecodeOption,
  ): Promise<void> {
    await freezeLines(kinds.frozenMap, path, source, options);
  }

  /** As `FrozenSet.merge`. A later source's value wins. The `values` are by default those of the first source that has a type. */
  static async merge(
    path: FilePath,
    sources: readonly MergeSource<readonly [TextLike | BytesLike, ValueInputs[ValueTypeName]]>[],
    options?: Partial<FrozenMapWriteOptions> & KeysOption & ExceptOption,
  ): Promise<void> {
    await mergeFrozen(kinds.frozenMap, path, sources, options);
  }

  // TypeScript infers no type argument beside one that is given, so a call that is given V needs two signatures.
  /**
   * Maps a file that `write` made, in O(1). `V` is not checked against the file.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static open<V = FrozenValue>(path: FilePath, options?: KeysOption<undefined>): FrozenMap<V>;
  /** The same for keys of bytes. */
  static open<V = FrozenValue>(path: FilePath, options: ByteKeys): FrozenMap<V, Uint8Array>;
  static open(path: FilePath, options?: KeysOption): FrozenMap<unknown, Key> {
    return new FrozenMap(expected(keysOption(options), frozenAt(path), kinds.frozenMap, "open") as never);
  }

  /** Like `open`, from a private copy of a file's bytes. */
  static fromBytes<V = FrozenValue>(bytes: BytesLike, options?: KeysOption<undefined>): FrozenMap<V>;
  /** The same for keys of bytes. */
  static fromBytes<V = FrozenValue>(bytes: BytesLike, options: ByteKeys): FrozenMap<V, Uint8Array>;
  static fromBytes(bytes: BytesLike, options?: KeysOption): FrozenMap<unknown, Key> {
    return new FrozenMap(
      expected(keysOption(options), frozenCopyOf(bytes), kinds.frozenMap, "fromBytes") as never,
    );
  }

  /** The value for `key`, or undefined. */
  get(key: KeyLike<K>): V | undefined {
    if (arguments.length > 1) refuseExtra("get", 1, arguments);
    const store = storeOf(this);
    return store.values.decode(native.frozenGet(store.toRead(key, "key"))) as V | undefined;
  }

  /**
   * The value of the key with this rank.
   * @throws RangeError if there is none.
   */
  valueAt(index: number): V {
    const rank = indexArgument(index, "index", this.size);
    return this.#valueAt(rank);
  }

  /**
   * In a map of numbers, the `k` entries within `range` that have the highest: highest first, ties in key order, and
   * NaN last. With a `maxDistance`, nearer keys come first. It reads all the range unless the file is `ranked`.
   * @example
   * words.top(10, { prefix: "kmopu", maxDistance: 1, transpositions: true });
   */
  top(k: number, range?: KeyBounds<K>): [K, number][] {
    return top(storeOf(this), k, range);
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
    return walk(storeOf(this), range, (key: K, rank) => [key, this.#valueAt(rank)]);
  }

  /** Its values, or those whose keys are in `range`. */
  values(range?: KeyRange<K>): LazyIterator<V> {
    return walk(storeOf(this), range, (_: K, rank) => this.#valueAt(rank));
  }

  /** Its entries as an array of pairs. Keys and values of bytes are in hex, after `0x`. */
  toJSON(): [string, V extends Uint8Array ? string : V][] {
    return toJson(this);
  }

  /** @internal */
  override [asItIsNow](): Collection {
    return new FrozenMap(storeOf(this).copy() as never);
  }

  #valueAt(rank: number): V {
    const store = storeOf(this);
    return store.values.decode(native.frozenValueAt(store.readable(), rank)) as V;
  }
}
