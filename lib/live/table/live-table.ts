import { native } from "../../binding";
import { isYes } from "../../binding/mailbox";
import { refuseExtra } from "../../checks/extra-arguments";
import type { Key, KeyLike } from "../../codecs/keys";
import { type AffixOptions, longestAffix } from "../../store/affixes";
import { storeOf } from "../../store/collection";
import { hasEach } from "../../store/has-each";
import { LiveCollection } from "../live-collection";
import { clear } from "./build";

/** The base of `StringSet`, `StringMap` and `Interner`: distinct keys in a hash table, in order of insertion. */
export abstract class LiveTable<K extends Key> extends LiveCollection {
  /** The number of keys. */
  get size(): number {
    return native.tableSize(storeOf(this).readable());
  }

  /** Whether it holds `key`. */
  has(key: KeyLike<K>): boolean {
    return isYes(native.tableHas(storeOf(this).toRead(key, "key")));
  }

  /** Whether it holds every one of `keys`. */
  hasAll(keys: Iterable<KeyLike<K> | null>): boolean {
    refuseExtra("hasAll", 1, arguments);
    return !hasEach(this, keys).includes(0);
  }

  /** For each of `keys`, 1 if it holds that key and 0 if not. */
  hasEach(keys: Iterable<KeyLike<K> | null>): Uint8Array<ArrayBuffer> {
    refuseExtra("hasEach", 1, arguments);
    return hasEach(this, keys);
  }

  /**
   * The longest key that `text` starts with, or undefined. The empty key is never a match.
   * @example
   * routes.longestPrefixOf("/users/42/posts", { separator: "/" }); // "/users", and never "/user"
   */
  longestPrefixOf(text: KeyLike<K>, options?: AffixOptions): K | undefined {
    return longestAffix(storeOf(this), "prefix", text, options, arguments[2]);
  }

  /**
   * The longest key that `text` ends with, or undefined. The empty key is never a match.
   * @example
   * blocked.longestSuffixOf("a.example.com", { separator: "." }); // "example.com", and never "ample.com"
   */
  longestSuffixOf(text: KeyLike<K>, options?: AffixOptions): K | undefined {
    return longestAffix(storeOf(this), "suffix", text, options, arguments[2]);
  }

  /** Empties it, and frees its memory. */
  clear(): this {
    refuseExtra("clear", 0, arguments);
    clear(storeOf(this));
    return this;
  }
}
