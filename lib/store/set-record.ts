// ECMAScript's GetSetRecord: how the methods of `Set` read the other set. Each member is read once, in a set order.
import { outOfRange, wrongType } from "../checks/errors";

/** A foreign set, as it was at the call. */
export interface SetRecord {
  readonly object: object;
  /** NaN for an iterable that has no size, such as `Headers`. */
  readonly size: number;
  has(key: unknown): boolean;
  /** Asks for its iterator now, and gives that to be walked once. */
  keys(): Iterable<unknown>;
}

/** Undefined for what is no set. Where JS would throw, an iterable is let through, to be walked. */
export function setRecordOf(value: unknown, name: string): SetRecord | undefined {
  if (Object(value) !== value) return undefined;
  const object = value as Record<string, unknown>;
  const isIterable = (): boolean => Symbol.iterator in object || Symbol.asyncIterator in object;
  const given = object.size;
  const size = typeof given === "bigint" ? Number.NaN : Math.trunc(given as number);
  if (!(size >= 0) && !isIterable()) {
    if (given === undefined && !("has" in object)) return undefined;
    throw (size < 0 ? outOfRange : wrongType)(`${name}.size`, "a number of at least 0", given);
  }
  const method = (key: string): (() => unknown) | undefined => {
    const member = object[key];
    if (typeof member === "function") return member as () => unknown;
    if (isIterable()) return undefined;
    throw wrongType(`${name}.${key}`, "a function", member);
  };
  const has = method("has");
  const keys = has && method("keys");
  if (has === undefined || keys === undefined) return undefined;
  return {
    object,
    size,
    has: (key) => Boolean(Reflect.apply(has, object, [key])),
    keys: () => opened(Reflect.apply(keys, object, []) as Iterator<unknown>, name),
  };
}

function opened(iterator: Iterator<unknown>, name: string): Iterable<unknown> {
  const next = Object(iterator) === iterator ? iterator.next : undefined;
  if (typeof next !== "function") throw wrongType(`the result of ${name}.keys()`, "an iterator", iterator);
  return {
    [Symbol.iterator]: () => ({
      next: next.bind(iterator),
      get return() {
        return iterator.return?.bind(iterator);
      },
    }),
  };
}
