// The methods of JS's `Set` that a `StringSet` and a `FrozenSet` both have. The two have different bases.
import { functionArgument } from "../../checks/arguments";
import type { Adoption } from "../adoption";
import type { Key, KeyLike } from "../key-rules";
import { requireSameKeys, rulesOf } from "../native-collection";
import {
  difference,
  intersection,
  isDisjoint,
  isSubset,
  isSuperset,
  type Other,
  type Own,
  type SetLike,
  symmetricDifference,
  union,
} from "./set-algebra";
import type { StringSet } from "./string-set";

/** What a set does as JS's `Set` does. `other` may also be any iterable of keys. */
export interface SetMethods<K extends Key> {
  /** A new `StringSet` of the keys in either. */
  union(other: SetLike): StringSet<K>;
  /** The same with the keys of any iterable. */
  union(other: Iterable<KeyLike<K>>): StringSet<K>;
  /** A new `StringSet` of the keys in both, in the order of the smaller. */
  intersection(other: SetLike): StringSet<K>;
  /** The same with the keys of any iterable. */
  intersection(other: Iterable<KeyLike<K>>): StringSet<K>;
  /** A new `StringSet` of the keys that `other` lacks. */
  difference(other: SetLike): StringSet<K>;
  /** The same with the keys of any iterable. */
  difference(other: Iterable<KeyLike<K>>): StringSet<K>;
  /** A new `StringSet` of the keys in just one of the two. */
  symmetricDifference(other: SetLike): StringSet<K>;
  /** The same with the keys of any iterable. */
  symmetricDifference(other: Iterable<KeyLike<K>>): StringSet<K>;
  /** Whether `other` holds all its keys. */
  isSubsetOf(other: SetLike | Iterable<KeyLike<K>>): boolean;
  /** Whether it holds all the keys of `other`. */
  isSupersetOf(other: SetLike | Iterable<KeyLike<K>>): boolean;
  /** Whether the two have no key in common. */
  isDisjointFrom(other: SetLike | Iterable<KeyLike<K>>): boolean;
  /** Calls `callback` for each key, as `Set`'s `forEach` does. */
  forEach(callback: (value: K, key: K, set: this) => void, thisArg?: unknown): void;
}

export function defineSetMethods(prototype: object, adopt: (storage: Adoption) => StringSet<Key>): void {
  const define = (name: string, value: unknown): void =>
    void Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
  const operations = {
    union,
    intersection,
    difference,
    symmetricDifference,
    isSubsetOf: isSubset,
    isSupersetOf: isSuperset,
    isDisjointFrom: isDisjoint,
  };
  for (const [name, operate] of Object.entries(operations)) {
    const named = {
      [name](this: Own, other: Other): StringSet<Key> | boolean {
        requireSameKeys(other, "other", rulesOf(this));
        const result = operate(this, other);
        return typeof result === "boolean" ? result : adopt(result);
      },
    };
    define(name, named[name]);
  }
  define(
    "forEach",
    function forEach(this: Own, callback: (...args: unknown[]) => void, thisArg?: unknown): void {
      functionArgument(callback, "callback");
      for (const key of this) callback.call(thisArg, key, key, this);
    },
  );
}
