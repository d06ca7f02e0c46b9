import type { LazyIterator } from "../cell/iterator";
import { optionsArgument } from "../checks/options";
import type { AsyncSource } from "../collections/io/consume";
import type { FilePath } from "../collections/io/read-file";
import {
  type ByteKeys,
  type ByteKeysFor,
  type Key,
  type KeyLike,
  type KeyOptions,
  keyRules,
  keysOption,
  type TextKeys,
} from "../collections/key-rules";
import type { ProgressOptions } from "../collections/lines/progress";
import { isKeySet } from "../collections/native-collection";
import { adderTo, nativeKeys } from "../collections/tables/keys";
import { defineSetMethods, type SetMethods } from "../collections/tables/set-methods";
import { StringSet } from "../collections/tables/string-set";
import { toJson } from "../collections/to-array";
import type { BytesLike, TextLike } from "../text/value";
import { FrozenKeys } from "./frozen-keys";
import { adopted, copied, mapped } from "./open";
import { type KeyRange, walk } from "./range";
import { type FrozenWriteOptions, writeFrozen, writeOptionNames } from "./write";

/**
 * An immutable, ordered set of strings that is a file. It opens at once, and all the processes that open it share
 * one copy in memory.
 *
 * @example
 * await FrozenSet.write("hosts.frozen", hosts);
 * FrozenSet.open("hosts.frozen").has("ads.example.com");
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: `defineSetMethods` defines them.
export class FrozenSet<K extends Key = string> extends FrozenKeys<K> {
  /** For keys of bytes. */
  static write<K extends Uint8Array = Uint8Array>(
    path: FilePath,
    keys: AsyncSource<KeyLike<K>>,
    options: ByteKeysFor<K> & ProgressOptions,
  ): Promise<void>;
  /**
   * Sorts `keys`, drops repeats, and replaces the file atomically, while the event loop goes on. Whoever has the
   * old file open goes on reading that.
   */
  static write(
    path: FilePath,
    keys: AsyncSource<TextLike>,
    options?: TextKeys & FrozenWriteOptions,
  ): Promise<void>;
  static async write(
    path: FilePath,
    keys: AsyncSource<unknown>,
    options?: KeyOptions & ProgressOptions,
  ): Promise<void> {
    const checked = optionsArgument(options, writeOptionNames);
    const rules = keyRules(checked);
    await writeFrozen(
      path,
      {
        source: keys,
        name: "keys",
        rules,
        valueType: "none",
        storage: nativeKeys(keys, "keys", rules),
        adderTo: (table) => adderTo(table, "keys", rules),
      },
      checked,
    );
  }

  /** For keys of bytes. */
  static open<K extends Uint8Array = Uint8Array>(path: FilePath, options: ByteKeysFor<K>): FrozenSet<K>;
  /**
   * Maps a file that `write` made, in O(1).
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static open(path: FilePath): FrozenSet;
  static open(path: FilePath, options?: ByteKeys): FrozenSet<Key> {
    return new FrozenSet(adopted(keysOption(options), mapped(path), "FrozenSet", "open") as never);
  }

  /** For keys of bytes. */
  static fromBytes<K extends Uint8Array = Uint8Array>(
    bytes: BytesLike,
    options: ByteKeysFor<K>,
  ): FrozenSet<K>;
  /** Like `open`, from a private copy of a file's bytes. */
  static fromBytes(bytes: BytesLike): FrozenSet;
  static fromBytes(bytes: BytesLike, options?: ByteKeys): FrozenSet<Key> {
    return new FrozenSet(adopted(keysOption(options), copied(bytes), "FrozenSet", "fromBytes") as never);
  }

  /** @internal */
  override get [isKeySet](): boolean {
    return true;
  }

  /** Its keys, in byte order. */
  [Symbol.iterator](): LazyIterator<K> {
    return this.keys();
  }

  /** The same as `keys`. */
  values(range?: KeyRange<K>): LazyIterator<K> {
    return this.keys(range);
  }

  /** Each key twice, as `Set`'s `entries` gives them. */
  entries(range?: KeyRange<K>): LazyIterator<[K, K]> {
    return walk(this, range, (key: K) => [key, key]);
  }

  /** Its keys as an array. Keys of bytes are in hex, after `0x`. */
  toJSON(): string[] {
    return toJson(this);
  }
}

/** The methods that live and frozen sets share. */
export interface FrozenSet<K extends Key = string> extends SetMethods<K> {}

defineSetMethods(FrozenSet.prototype, (storage) => new StringSet(storage));
