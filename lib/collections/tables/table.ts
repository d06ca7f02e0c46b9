import { native } from "../../binding";
import { Collection } from "../collection";
import type { Key, KeyLike } from "../key-rules";
import { readable, toRead } from "../native-collection";
import { hasEach } from "./has-each";

/** The base of the collections that find their strings by hash, which is seeded at random. */
export abstract class Table<K extends Key> extends Collection {
  /** The number of keys. */
  get size(): number {
    return native.tableSize(readable(this));
  }

  /** Whether it holds `key`. */
  has(key: KeyLike<K>): boolean {
    return native.tableFind(toRead(this, key, "key")) !== undefined;
  }

  /** Whether it holds every one of `keys`. */
  hasAll(keys: Iterable<KeyLike<K> | null>): boolean {
    return !this.hasEach(keys).includes(0);
  }

  /** For each of `keys`, 1 if it holds that key and 0 if not. */
  hasEach(keys: Iterable<KeyLike<K> | null>): Uint8Array {
    return hasEach(this, keys);
  }
}
