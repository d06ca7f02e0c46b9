/**
 * Makes `subarray`, `slice` and the like of a `Uint8Array` subclass give plain arrays. A static getter would
 * do the same, but it turns the class into a dictionary, and V8 then compiles its callers again without end.
 */
export function givePlainParts(subclass: object): void {
  Object.defineProperty(subclass, Symbol.species, { value: Uint8Array, configurable: true });
}
