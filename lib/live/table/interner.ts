import { native } from "../../binding";
import { answerIfAny, answerOf } from "../../binding/mailbox";
import { functionArgument, indexArgument } from "../../checks/arguments";
import { refuseExtra } from "../../checks/extra-arguments";
import type {
  Key,
  KeyInput,
  KeyLike,
  KeyOf,
  KeysName,
  KeysNameOf,
  KeysOption,
  Settled,
} from "../../codecs/keys";
import type { KeyOptions } from "../../codecs/options";
import type { AbortOptions } from "../../io/abort";
import type { AsyncSource } from "../../io/consume";
import type { FilePath } from "../../io/read-file";
import { linesOfSource } from "../../lines/read";
import type { LineSources } from "../../lines/sources";
import { intoKeys } from "../../lines/targets";
import { type LineDestination, type WriteLinesOptions, writeLines } from "../../lines/write";
import { deserialized, loaded } from "../../snapshots/read";
import { attached } from "../../snapshots/sharing";
import { byIndex, entryAt } from "../../store/batches";
import { storeOf } from "../../store/collection";
import { kinds } from "../../store/kinds";
import { Store } from "../../store/store";
import { toJson } from "../../store/to-array";
import type { LazyIterator } from "../../values/cell/iterator";
import type { BytesLike } from "../../values/text/value";
import type { LineOptions } from "../live-collection";
import { initialEntries } from "../live-collection";
import { internAll, keySetOf, keySetOfAsync } from "./build";
import { LiveTable } from "./live-table";

/**
 * Gives each distinct string an id, counting from 0. An id lasts until `clear`, and is the same in a clone,
 * a shared snapshot and a saved one.
 *
 * @example
 * const cities = new Interner();
 * cities.resolve(cities.intern("Kraków")); // "Kraków"
 */
export class Interner<K extends Key = string> extends LiveTable<K> {
  /** The same as `from`, and empty by default. For keys of bytes it needs its type argument, which `from` does not. */
  constructor(texts?: Iterable<NoInfer<KeyLike<K>>> | null, options?: KeyOptions<KeysNameOf<K>>);
  /** @internal */
  constructor(store: Store);
  constructor(texts?: unknown, options?: KeyOptions) {
    super(
      texts instanceof Store
        ? texts
        : keySetOf(kinds.interner, initialEntries(texts, "texts"), "texts", options),
    );
  }

  /** An interner that has interned `texts`, in order. */
  static from<Keys extends KeysName = undefined>(
    texts: Iterable<KeyInput<Keys>>,
    options?: KeyOptions<Keys>,
  ): Interner<KeyOf<Keys>> {
    return new Interner(keySetOf(kinds.interner, texts, "texts", options));
  }

  /** Like `from`, while the event loop goes on, and from an async iterable too. */
  static async fromAsync<Keys extends KeysName = undefined>(
    texts: AsyncSource<KeyInput<Keys>>,
    options?: KeyOptions<Keys> & AbortOptions,
  ): Promise<Interner<KeyOf<Keys>>> {
    return new Interner(await keySetOfAsync(kinds.interner, texts, "texts", options));
  }

  /** Interns the lines of a source, which is read as by `StringVec.readLines`. Memory follows the distinct lines. */
  static async readLines<Keys extends KeysName = undefined>(
    source: LineSources,
    options?: LineOptions<Keys>,
  ): Promise<Interner<KeyOf<Keys>>> {
    return new Interner(await linesOfSource(source, intoKeys(kinds.interner), options));
  }

  /**
   * Reads the interner that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach<Keys extends KeysName = undefined>(
    handle: string,
    options?: KeysOption<Keys>,
  ): Interner<KeyOf<Keys>> {
    return new Interner(attached(handle, kinds.interner, options));
  }

  /**
   * Opens what `serialize` gave.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize<Keys extends KeysName = undefined>(
    bytes: BytesLike,
    options?: KeysOption<Keys>,
  ): Interner<KeyOf<Keys>> {
    return new Interner(deserialized(bytes, kinds.interner, options));
  }

  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static async load<Keys extends KeysName = undefined>(
    path: FilePath,
    options?: KeysOption<Keys> & AbortOptions,
  ): Promise<Interner<KeyOf<Keys>>> {
    return new Interner(await loaded(path, kinds.interner, options));
  }

  /** The id of `text`, which is the next free one if it is new. */
  intern(text: KeyLike<K>): number {
    if (arguments.length > 1) refuseExtra("intern", 1, arguments);
    return answerOf(native.tableAdd(storeOf(this).toWrite(text, "text")));
  }

  /** The id of each of `texts`. It interns all or, if it throws, none. For a `StringVec` it makes no JS strings. */
  internAll(texts: Iterable<KeyLike<K>>): Uint32Array<ArrayBuffer> {
    refuseExtra("internAll", 1, arguments);
    return internAll(storeOf(this), texts);
  }

  /** The id of `text`, or undefined if it has not been interned. */
  idOf(text: KeyLike<K>): number | undefined {
    return answerIfAny(native.tableFind(storeOf(this).toRead(text, "text")));
  }

  /**
   * The string with this id.
   * @throws RangeError if there is none.
   */
  resolve(id: number): K {
    return entryAt(storeOf(this), indexArgument(id, "id", this.size));
  }

  /** A copy, in O(1): the two share their storage until one is edited. */
  clone(): Interner<K> {
    return new Interner(storeOf(this).clone());
  }

  /** Its strings, in order of id. */
  [Symbol.iterator](): LazyIterator<Settled<K>> {
    return byIndex(storeOf(this));
  }

  /** Its strings. */
  keys(): LazyIterator<K> {
    refuseExtra("keys", 0, arguments);
    return this[Symbol.iterator]();
  }

  /** Each string, and then its id, so that `new Map(interner.entries())` finds an id by its string. */
  entries(): LazyIterator<[text: K, id: number]> {
    refuseExtra("entries", 0, arguments);
    let id = 0;
    return byIndex(storeOf(this), (text: K) => [text, id++]);
  }

  /** Calls `callback` for each string and its id, those that are interned on the way included. */
  forEach(callback: (text: K, id: number, interner: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const [text, id] of this.entries()) callback.call(thisArg, text, id, this);
  }

  /** Streams its keys, in the order of their ids, as `StringVec#writeLines` does. */
  async writeLines(destination: LineDestination, options?: WriteLinesOptions): Promise<void> {
    await writeLines(storeOf(this), destination, options);
  }

  /** Its strings as an array, in order of id. Keys of bytes are in hex, after `0x`. */
  toJSON(): string[] {
    return toJson(this);
  }
}
