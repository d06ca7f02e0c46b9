// What the classes that are made at run time have in common.
import { watchArguments } from "../checks/extra-arguments";
import { internal } from "../text/value";

/** What a static function of a class makes: an instance of the subclass that it is called on, or else `T`. */
export type Made<Receiver, T> = Receiver extends { prototype: infer Instance extends T } ? Instance : T;

/** A class that can be extended and used with `instanceof`. Only its static functions make instances. */
export interface ValueClass<T> {
  /** Not for use: it throws. */
  new (unusable: never): T;
  /** What its instances inherit from. */
  readonly prototype: T;
}

export type Constructor<T> = new (proof: typeof internal) => T;

/** A value with no cell yet. A static function passed as a callback has no receiver, and falls back on `own`. */
export function blankOf<T>(receiver: unknown, own: Constructor<T>): T {
  const isSubclass = receiver !== own && typeof receiver === "function" && receiver.prototype instanceof own;
  return isSubclass ? new (receiver as Constructor<T>)(internal) : new own(internal);
}

export function blankLike<T extends object>(value: T): T {
  return new (value.constructor as Constructor<T>)(internal);
}

/** Gives a class static members that, like those written in one, are not enumerable. */
export function defineStatics(target: { readonly prototype: object }, statics: object): void {
  for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(statics))) {
    Object.defineProperty(target, key, { ...descriptor, enumerable: false });
  }
  watchArguments(target);
}

/** An empty subclass with this name. */
export function subclassOf<T extends object>(
  base: abstract new (proof: typeof internal) => T,
  name: string,
): Constructor<T> {
  const Own = class extends (base as unknown as Constructor<object>) {};
  Object.defineProperty(Own, "name", { value: name });
  // Naming it makes it a dictionary, which is slow, and V8 undoes that for a class that is extended.
  void class extends Own {};
  return Own as Constructor<T>;
}
