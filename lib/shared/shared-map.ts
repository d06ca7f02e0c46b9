import { native } from "../binding";
import { answerIfAny, isYes } from "../binding/mailbox";
import { functionArgument } from "../checks/arguments";
import { refuseExtra } from "../checks/extra-arguments";
import type { ByteKeys, ByteKeysFor, Key, KeyLike, TextKeys } from "../codecs/keys";
import type { ValueInputs, ValueTypeName } from "../codecs/values";
import type { FilePath } from "../io/read-file";
import type { AnyArgument, Statics } from "../live/statics";
import { StringMap } from "../live/table/string-map";
import { attached, publish, type SharedSnapshot } from "../snapshots/sharing";
import { asItIsNow, Collection, comparable, storeOf } from "../store/collection";
import { kinds } from "../store/kinds";
import { countOf } from "../store/measures";
import { Store } from "../store/store";
import { toJson } from "../store/to-array";
import type { LazyIterator } from "../values/cell/iterator";
import { opened, settingsOf, withoutFile } from "./open";
import type { AnyOptions, SharedMapOptions, TtlOptions, UnsoundOption } from "./options";
import { type SharedMapStats, statsOf } from "./stats";
import { type DeleteAllOptions, deleteAll, walk } from "./walks";
import { expire, increment, set, setIf } from "./writes";

/** What a `SharedMap` gives as a value. */
type SharedValue = number | string | Uint8Array;

/** What a map gives, by its `values` option. */
type Output<Values> = Values extends "number" ? number : Values extends "string" ? string : Uint8Array;

/** What a map takes as a value, if it gives `V`. */
type Input<V> = ValueInputs[V extends number ? "number" : V extends string ? "string" : "bytes"];

/** The members of `SharedMap`. */
class SharedMapClass<V extends SharedValue = SharedValue, K extends Key = string> extends Collection {
  /** @internal */
  static override get name(): string {
    return "SharedMap";
  }

  /** @internal */
  constructor(options: AnyOptions | Store) {
    super(options instanceof Store ? options : withoutFile(options));
  }

  /** For keys of bytes. */
  static open<Values extends ValueTypeName = ValueTypeName>(
    path: FilePath,
    options: ByteKeys & Partial<SharedMapOptions<Values>> & UnsoundOption,
  ): SharedMap<Output<Values>, Uint8Array>;
  /**
   * Opens the map in a file. Given `values` and `maxBytes`, it makes the file if there is none. Any number of
   * processes may do this at once.
   * @throws `ERR_BAD_SNAPSHOT` if an option contradicts the file, `ERR_CAPACITY` if the disk has no space for it,
   * and `ERR_CORRUPTED` if it is unsound.
   */
  static open<Values extends ValueTypeName = ValueTypeName>(
    path: FilePath,
    options?: TextKeys & Partial<SharedMapOptions<Values>> & UnsoundOption,
  ): SharedMap<Output<Values>>;
  static open(path: FilePath, options?: AnyOptions): SharedMap<SharedValue, Key> {
    return new SharedMap(opened(path, options));
  }

  /** For keys of bytes. */
  static attach<V extends SharedValue = SharedValue, K extends Uint8Array = Uint8Array>(
    handle: string,
    options: ByteKeysFor<K>,
  ): SharedMap<V, K>;
  /**
   * The map that another thread shared. It is that map itself, so each sees the other's edits.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach<V extends SharedValue = SharedValue>(handle: string): SharedMap<V>;
  static attach(handle: string, options?: ByteKeys): SharedMap<SharedValue, Key> {
    return new SharedMap(attached(handle, kinds.sharedMap, options));
  }

  /** The number of entries that have not expired. It takes longer the more have expired and still have their room. */
  get size(): number {
    return countOf(storeOf(this));
  }

  /** A copy of the value for `key`, or undefined. */
  get(key: KeyLike<K>): V | undefined {
    const store = storeOf(this);
    return store.values.decode(native.sharedGet(store.toRead(key, "key"))) as V | undefined;
  }

  /** Whether it holds `key`. This does not keep the key from being evicted. */
  has(key: KeyLike<K>): boolean {
    return isYes(native.sharedHas(storeOf(this).toRead(key, "key")));
  }

  /**
   * Sets the value for `key`, and starts its life again.
   * @throws `ERR_CAPACITY`
   */
  set(key: KeyLike<K>, value: Input<V>, options?: TtlOptions): this {
    set(storeOf(this), key, value, options);
    return this;
  }

  /** Like `set`, unless it holds `key`. Returns whether it was set. */
  setIfAbsent(key: KeyLike<K>, value: Input<V>, options?: TtlOptions): boolean {
    return setIf(storeOf(this), key, undefined, value, options);
  }

  /** Like `set`, if the value for `key` equals `expected`, which is undefined for none. Returns whether it was set. */
  compareAndSet(
    key: KeyLike<K>,
    expected: Input<V> | undefined,
    value: Input<V>,
    options?: TtlOptions,
  ): boolean {
    return setIf(storeOf(this), key, expected, value, options);
  }

  /**
   * In a map of numbers, adds to the value for `key`, which starts at 0, and returns the sum. Only a new key gets
   * the `ttl`, which makes a fixed window.
   * @example
   * if (hits.increment(ip, 1, { ttl: 60_000 }) > 100) return tooManyRequests();
   */
  increment(this: SharedMap<number, K>, key: KeyLike<K>, by = 1, options?: TtlOptions): number {
    return increment(storeOf(this), key, by, options);
  }

  /** Removes `key`. Returns whether it was there. */
  delete(key: KeyLike<K>): boolean {
    if (arguments.length > 1) refuseExtra("delete", 1, arguments);
    return isYes(native.sharedDelete(storeOf(this).toWrite(key, "key")));
  }

  /** The milliseconds until `key` expires: `Infinity` if it never does, and undefined if it is not there. */
  ttlOf(key: KeyLike<K>): number | undefined {
    return answerIfAny(native.sharedTtlOf(storeOf(this).toRead(key, "key")));
  }

  /** Makes `key` expire `ttl` ms from now, or with `Infinity` never. Returns whether it was there. */
  expire(key: KeyLike<K>, ttl: number): boolean {
    return expire(storeOf(this), key, ttl);
  }

  /**
   * Deletes the keys that begin with `prefix`, while the event loop and the other processes go on. Gives how many. An
   * abort stops it, and what has been deleted by then stays so.
   */
  deleteAll(options: DeleteAllOptions<K>): Promise<number> {
    return deleteAll(storeOf(this), options as DeleteAllOptions<never>);
  }

  /** Empties it for every process, at one moment. */
  clear(): this {
    native.sharedClear(storeOf(this).writable());
    return this;
  }

  /** What it holds, and what all its users have done since it was made. */
  stats(): SharedMapStats {
    return statsOf(storeOf(this));
  }

  /** Its `maxBytes`, which all who have it open share. */
  override memoryUsage(): number {
    return settingsOf(storeOf(this)).maxBytes;
  }

  /** Offers the map itself, not a snapshot, for other threads of this process to `attach` to. */
  share(): SharedSnapshot {
    return publish(storeOf(this));
  }

  /** Calls `callback` for each entry, as `Map`'s `forEach` does. */
  forEach(callback: (value: V, key: K, map: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const [key, value] of this) callback.call(thisArg, value, key, this);
  }

  /** Its entries, in no order. A key that is there throughout comes once, and any other may or may not. */
  [Symbol.iterator](): LazyIterator<[K, V]> {
    return walk(storeOf(this), true, (entry: [K, V]) => entry);
  }

  /** Its entries. */
  entries(): LazyIterator<[K, V]>;
  entries(): LazyIterator<[K, V]> {
    refuseExtra("entries", 0, arguments);
    return this[Symbol.iterator]();
  }

  /** Its keys. */
  keys(): LazyIterator<K>;
  keys(): LazyIterator<K> {
    refuseExtra("keys", 0, arguments);
    return walk(storeOf(this), false, (key: K) => key);
  }

  /** Its values. */
  values(): LazyIterator<V>;
  values(): LazyIterator<V> {
    refuseExtra("values", 0, arguments);
    return walk(storeOf(this), true, (entry: [K, V]) => entry[1]);
  }

  /** Its entries as an array of pairs. Keys and values of bytes are in hex, after `0x`. */
  toJSON(): [string, V extends Uint8Array ? string : V][] {
    return toJson(this);
  }

  /** @internal It outlasts `dispose`, though it sees later edits. */
  override [asItIsNow](): Collection {
    return new SharedMap(storeOf(this).copy());
  }

  /** @internal */
  override [comparable](): unknown {
    const { keys, values } = storeOf(this);
    const copy = StringMap.from(
      this as never,
      { keys: keys.isBytes ? "bytes" : undefined, values: values.name } as never,
    );
    return storeOf(copy).usedUp(() => copy[comparable]());
  }
}

/**
 * A map that all the processes and threads of a machine can change, whose entries can expire, and whose size is
 * fixed. Each call on one key is atomic, and a process may be killed at any moment.
 *
 * Any call may throw `ERR_BUSY` while a process that holds a lock is stopped, or `ERR_CORRUPTED` once something else
 * has written to the file.
 *
 * @example
 * const hits = SharedMap.open("/dev/shm/hits", { values: "number", maxBytes: 64 << 20, whenFull: "evict" });
 * hits.increment(ip, 1, { ttl: 60_000 });
 */
export interface SharedMap<V extends SharedValue = SharedValue, K extends Key = string>
  extends SharedMapClass<V, K> {}

/** The type of `SharedMap` itself. */
export interface SharedMapConstructor
  extends Statics<typeof SharedMapClass, SharedMap<AnyArgument, AnyArgument>> {
  /** A map with no file, for the threads of this process. */
  new <Values extends ValueTypeName = ValueTypeName, Keys extends "bytes" | undefined = undefined>(
    options: SharedMapOptions<Values> & { keys?: Keys },
  ): SharedMap<Output<Values>, NoInfer<Keys> extends "bytes" ? Uint8Array : string>;
  /** @internal */
  new <V extends SharedValue, K extends Key>(store: Store): SharedMap<V, K>;
}

/** Makes a {@link (SharedMap:interface)}. */
export const SharedMap = SharedMapClass as SharedMapConstructor;
