// How a static function or a copy makes a value of the subclass that it is called on.
import { internal } from "./value";

/** What a static function of a class makes: an instance of the subclass that it is called on, or else `T`. */
export type Made<Receiver, T> = Receiver extends { prototype: infer Instance extends T } ? Instance : T;

export type Constructor<T> = new (proof: typeof internal) => T;

/** A value with no cell yet. A static function passed as a callback has no receiver, and falls back on `own`. */
export function blankOf<Self, T>(receiver: Self, own: Constructor<T>): T & Made<Self, T> {
  const isSubclass =
    (receiver as unknown) !== own && typeof receiver === "function" && receiver.prototype instanceof own;
  return (isSubclass ? new (receiver as Constructor<T>)(internal) : new own(internal)) as T & Made<Self, T>;
}

export function blankLike<T extends object>(value: T): T {
  return new (value.constructor as Constructor<T>)(internal);
}
