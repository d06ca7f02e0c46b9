// What the classes that are made at run time have in common.
import type { Constructor } from "../text/subclasses";
import type { internal } from "../text/value";

/** A class that can be extended and used with `instanceof`. Only its static functions make instances. */
export interface ValueClass<T> {
  /** Not for use: it throws. */
  new (unusable: never): T;
  /** What its instances inherit from. */
  readonly prototype: T;
}

/** Gives a class static members that, like those written in one, are not enumerable. */
export function defineStatics(target: Constructor<object>, statics: object): void {
  for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(statics))) {
    Object.defineProperty(target, key, { ...descriptor, enumerable: false });
  }
  // Naming it, or adding to it, makes it a dictionary, which is slow. V8 undoes that for a class that is extended.
  // The bundler would drop a class that nothing is done with.
  Object.freeze(class extends target {});
}

/** An empty subclass with this name. */
export function subclassOf<T extends object>(
  base: abstract new (proof: typeof internal) => T,
  name: string,
): Constructor<T> {
  const Own = class extends (base as unknown as Constructor<object>) {};
  Object.defineProperty(Own, "name", { value: name });
  return Own as Constructor<T>;
}
