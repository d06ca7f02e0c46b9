import { native } from "../../binding";
import type { TextLike } from "../../text/value";
import { Collection } from "../collection";
import { readable, textFor, toRead } from "../native-collection";

/** The base of the collections that find their strings by hash, which is seeded at random. */
export abstract class Table extends Collection {
  /** The number of keys. */
  get size(): number {
    return native.tableSize(readable(this));
  }

  /** Whether it holds `key`. */
  has(key: TextLike): boolean {
    return native.tableFind(toRead(this, textFor(this, key, "key"))) !== undefined;
  }
}
