import { native } from "../binding";
import { answerIfAny, isYes, postNumber } from "../binding/mailbox";
import { functionArgument, numberArgument } from "../checks/arguments";
import { codedError } from "../checks/errors";
import { areFromForEach, refuseExtra } from "../checks/extra-arguments";
import { unlessMapped } from "../checks/options";
import type { ByteKeys, Key, KeyLike, KeyOf, KeysName, KeysNameOf, KeysOption } from "../codecs/keys";
import type { ValueLike, ValueOf, ValueTypeName } from "../codecs/values";
import type { AbortOptions } from "../io/abort";
import type { FilePath } from "../io/read-file";
import { StringMap } from "../live/table/string-map";
import { attached, publish, type SharedSnapshot } from "../snapshots/sharing";
import { asItIsNow, Collection, comparable, storeOf } from "../store/collection";
import { kinds } from "../store/kinds";
import { countOf } from "../store/measures";
import { Store } from "../store/store";
import { toJson } from "../store/to-array";
import type { LazyIterator } from "../values/cell/iterator";
import { Computations, type ComputeOptions, termsOf } from "./computing";
import { Leases, type SharedLock } from "./leases";
import { checkedWishes, opened, settingsOf, withoutFile } from "./open";
import {
  type AnyOptions,
  type ClockOption,
  type SharedMapOptions,
  type TtlOptions,
  ttlOption,
  type UnsoundOption,
} from "./options";
import { save } from "./save";
import { type SharedMapStats, statsOf } from "./stats";
import { type DeleteAllOptions, deleteAll, entriesOf, keysOf, ownKey, valuesOf } from "./walks";
import { deleteIf, expire, increment, replace, set, setIf } from "./writes";

let readTimedStore!: (map: SharedMap<number>) => Store;

/**
 * A map that all the processes and threads of a machine can change, and whose entries can expire. Each call on one key
 * is atomic, and a process may be killed at any moment.
 *
 * Any call may throw `ERR_BUSY` while a process that holds a lock is stopped, or `ERR_CORRUPTED` once something else
 * has written to the file.
 *
 * @example
 * const hits = SharedMap.open("/dev/shm/hits", { values: "number", maxBytes: 64 << 20, whenFull: "evict" });
 * hits.increment(ip, 1, { ttl: 60_000 });
 */
export class SharedMap<V = unknown, K extends Key = string> extends Collection {
  readonly #now: (() => number) | undefined;
  #leases: Leases | undefined;
  #computations: Computations | undefined;

  static {
    readTimedStore = (map) => map.#timed();
  }

  // TypeScript infers V only from an argument, so the first two read it off members that every string has.
  /** A `SharedMap<number>` with no file, for the threads of this process. */
  constructor(
    options: SharedMapOptions<"number", KeysNameOf<K>> & ClockOption & { values: { readonly length: V } },
  );
  /** The same for strings. */
  constructor(
    options: SharedMapOptions<"string", KeysNameOf<K>> & ClockOption & { values: { toString(): V } },
  );
  /** The same for any values. Those of bytes or JSON, and keys of bytes, need their type arguments. */
  constructor(options: SharedMapOptions<ValueTypeName, KeysNameOf<K>> & ClockOption);
  /** @internal */
  constructor(store: Store);
  constructor(given: AnyOptions | Store) {
    const source = given instanceof Store ? given : checkedWishes(given, false);
    super(source instanceof Store ? source : withoutFile(source));
    this.#now = source instanceof Store ? undefined : source.now;
  }

  /**
   * Opens the map in a file, and grows it if `maxBytes` is larger. Given `values` and `maxBytes`, it makes the file if
   * there is none. Any number of processes may do this at once. `V` is the type of JSON values.
   * @throws `ERR_BAD_SNAPSHOT` if `keys` or `values` contradicts the file, `ERR_CAPACITY` if there is no space for it,
   * and `ERR_CORRUPTED` if it is unsound.
   */
  static open<V = unknown, Values extends ValueTypeName = ValueTypeName, Keys extends KeysName = undefined>(
    path: FilePath,
    options?: Partial<SharedMapOptions<Values, Keys>> & UnsoundOption,
  ): SharedMap<ValueOf<Values, V>, KeyOf<Keys>> {
    return new SharedMap(opened(path, options));
  }

  /**
   * The map that another thread shared. It is that map itself, so each sees the other's edits.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach<V = unknown>(handle: string, options?: KeysOption<undefined>): SharedMap<V>;
  /** The same for keys of bytes. */
  static attach<V = unknown>(handle: string, options: ByteKeys): SharedMap<V, Uint8Array>;
  static attach(handle: string, options?: KeysOption): SharedMap<unknown, Key> {
    return new SharedMap(attached(handle, kinds.sharedMap, options));
  }

  /** The number of entries that have not expired. It takes longer the more have expired and still have their room. */
  get size(): number {
    return countOf(this.#timed());
  }

  /** A copy of the value for `key`, or undefined. */
  get(key: KeyLike<K>): V | undefined {
    if (arguments.length > 1) refuseExtra("get", 1, arguments);
    return this.#get(key, 0);
  }

  /**
   * The value for `key`. If there is none, one caller among all processes runs `compute` and stores its result, while
   * the others wait. If that throws, is aborted or dies, another takes over. A write to `key` meanwhile is not undone.
   * @example
   * const user = await cache.getOrCompute(`user:${id}`, () => db.user(id), { ttl: 60_000, staleFor: 10_000 });
   */
  async getOrCompute(
    key: KeyLike<K>,
    compute: () => ValueLike<V> | PromiseLike<ValueLike<V>>,
    options?: ComputeOptions,
  ): Promise<V> {
    functionArgument(compute, "compute");
    const terms = termsOf(options);
    const fresh = this.#get(key, terms.staleFor);
    if (fresh !== undefined) return fresh;
    this.#computations ??= new Computations(this.#ownLeases());
    return this.#computations.valueFor(ownKey(storeOf(this), key, "key"), compute, terms) as Promise<V>;
  }

  /** Whether it holds `key`. This does not keep the key from being evicted. */
  has(key: KeyLike<K>): boolean {
    return isYes(native.sharedHas(this.#timed().toRead(key, "key")));
  }

  /**
   * Sets the value for `key`, and starts its life again, with the opening's `ttl` if it is given none.
   * @throws `ERR_CAPACITY`
   */
  set(key: KeyLike<K>, value: ValueLike<V>, options?: TtlOptions): this {
    set(this.#timed(), key, value, options);
    return this;
  }

  /** Like `set`, unless it holds `key`. Returns whether it was set. */
  setIfAbsent(key: KeyLike<K>, value: ValueLike<V>, options?: TtlOptions): boolean {
    return setIf(this.#timed(), key, undefined, value, options);
  }

  /** Sets the value only if it holds `key`, and returns whether it did. The deadline stays unless it is given a `ttl`. */
  replace(key: KeyLike<K>, value: ValueLike<V>, options?: TtlOptions): boolean {
    return replace(this.#timed(), key, value, options);
  }

  /**
   * Sets the value only if it equals `expected`, which is undefined for none, and returns whether it did. The deadline
   * stays unless it is given a `ttl`. JSON values are equal if their texts are.
   */
  compareAndSet(
    key: KeyLike<K>,
    expected: ValueLike<V> | undefined,
    value: ValueLike<V>,
    options?: TtlOptions,
  ): boolean {
    return setIf(this.#timed(), key, expected, value, options);
  }

  /**
   * In a map of numbers, adds `by`, or 1, to the value for `key`, which starts at 0. Returns the sum. Only a key with
   * no deadline gets the `ttl`, which makes a fixed window.
   * @throws TypeError if `by` is passed and is undefined, as a missing field would be.
   * @example
   * if (hits.increment(ip, 1, { ttl: 60_000 }) > 100) return tooManyRequests();
   */
  increment(this: SharedMap<number, K>, key: KeyLike<K>, by?: number, options?: TtlOptions): number {
    if (typeof options === "object" && options !== null && "forEach" in options && areFromForEach(arguments))
      return this.increment(key);
    return increment(this.#timed(), key, arguments.length > 1 ? by : 1, options);
  }

  /** Removes `key`. Returns whether it was there. */
  delete(key: KeyLike<K>): boolean {
    if (arguments.length > 1) refuseExtra("delete", 1, arguments);
    return isYes(native.sharedDelete(this.#timed().toWrite(key, "key")));
  }

  /** Removes `key` only if its value equals `expected`. Returns whether it did. */
  compareAndDelete(key: KeyLike<K>, expected: ValueLike<V>): boolean {
    return deleteIf(this.#timed(), key, expected);
  }

  /** The milliseconds until `key` expires: `Infinity` if it never does, and undefined if it is not there. */
  ttlOf(key: KeyLike<K>): number | undefined {
    return answerIfAny(native.sharedTtlOf(this.#timed().toRead(key, "key")));
  }

  /** Makes `key` expire `ttl` ms from now, or with `Infinity` never. Returns whether it was there. */
  expire(key: KeyLike<K>, ttl: number): boolean {
    if (arguments.length > 2) refuseExtra("expire", 2, arguments);
    return expire(this.#timed(), key, ttl);
  }

  /**
   * Takes the lock named `key`, or gives undefined if anyone has it. It ends when it is released, at its `ttl` if it
   * is given one, or when this map is disposed or its thread or process ends. Locks are apart from the entries.
   * @example
   * using lock = cache.tryLock("nightly-report", { ttl: 600_000 });
   * if (lock) await report();
   */
  tryLock(key: KeyLike<K>, options?: TtlOptions): SharedLock | undefined {
    const ttl = ttlOption(unlessMapped(options, arguments[2]));
    const name = ownKey(storeOf(this), key, "key");
    return this.#ownLeases().tryLock(name, ttl);
  }

  /**
   * Deletes the keys that begin with `prefix`, while the event loop and the other processes go on. Gives how many. An
   * abort stops it, and what has been deleted by then stays so.
   */
  async deleteAll(options: DeleteAllOptions<K>): Promise<number> {
    return deleteAll(this.#timed(), options as DeleteAllOptions<never>);
  }

  /** Removes every entry for every process, at one moment. Locks stay. */
  clear(): this {
    refuseExtra("clear", 0, arguments);
    native.sharedClear(storeOf(this).writable());
    return this;
  }

  /**
   * Writes a file that `open` takes, with mode 600, while others go on writing. Each entry is whole and has its
   * deadline. A key that is there throughout is in it.
   * @throws `ERR_BUSY` if `path` is a shared map that is open, and `EEXIST` if it is a file of another kind.
   */
  async save(path: FilePath, options?: AbortOptions): Promise<void> {
    return save(this.#timed(), path, options);
  }

  /** What it holds, and what all its users have done since it was made. */
  stats(): SharedMapStats {
    return statsOf(this.#timed());
  }

  /** Its `maxBytes`, which all who have it open share. */
  override memoryUsage(): number {
    return settingsOf(storeOf(this)).maxBytes;
  }

  /** Offers the map itself, not a snapshot, for other threads of this process to `attach` to. */
  share(): SharedSnapshot {
    if (this.#now === undefined) return publish(storeOf(this));
    const message = "a SharedMap with options.now cannot be shared, since no other thread can call that";
    throw codedError("ERR_INVALID_ARG_TYPE", message, { option: "now" });
  }

  /** Closes this opening, and ends its locks. A file stays. */
  override dispose(): void {
    this.#leases?.dispose();
    this.#leases = undefined;
    super.dispose();
  }

  /** Calls `callback` for each entry, as `Map`'s `forEach` does. */
  forEach(callback: (value: V, key: K, map: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const [key, value] of this) callback.call(thisArg, value, key, this);
  }

  /** Its entries, in no order. A key that is there throughout comes once, and any other at most once. */
  [Symbol.iterator](): LazyIterator<[K, V]> {
    return entriesOf(() => this.#timed());
  }

  /** Its entries. */
  entries(): LazyIterator<[K, V]> {
    refuseExtra("entries", 0, arguments);
    return this[Symbol.iterator]();
  }

  /** Its keys. */
  keys(): LazyIterator<K> {
    refuseExtra("keys", 0, arguments);
    return keysOf(() => this.#timed());
  }

  /** Its values. */
  values(): LazyIterator<V> {
    refuseExtra("values", 0, arguments);
    return valuesOf(() => this.#timed());
  }

  /** Its entries as an array of pairs. Keys and values of bytes are in hex, after `0x`. */
  toJSON(): [string, V extends Uint8Array ? string : V][] {
    return toJson(this);
  }

  /** @internal It outlasts `dispose`, though it sees later edits. */
  override [asItIsNow](): Collection {
    return new SharedMap(this.#timed().copy());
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

  #get(key: unknown, staleFor: number): V | undefined {
    const store = this.#timed();
    return store.values.decode(native.sharedGet(store.toRead(key, "key"), postNumber(1, staleFor))) as
      | V
      | undefined;
  }

  /** Its store, with the clock set. It may run the caller's code, so it comes before any argument is checked. */
  #timed(): Store {
    const now = this.#now;
    if (now !== undefined) {
      const time = numberArgument(now(), "the result of options.now");
      native.sharedSetTime(storeOf(this).readable(), time);
    }
    return storeOf(this);
  }

  #ownLeases(): Leases {
    this.#leases ??= new Leases(() => this.#timed());
    return this.#leases;
  }
}

export const timedStoreOf: (map: SharedMap<number>) => Store = readTimedStore;
