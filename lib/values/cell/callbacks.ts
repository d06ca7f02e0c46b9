// The parameters that let a function also be the callback of `map` or `forEach`.
import { areFromForEach } from "../../checks/extra-arguments";
import { optionsArgument, unlessMapped } from "../../checks/options";

/** A function's options, or what an array's `map` passes in their place. */
export type OptionsOrIndex<Options> = [options?: Options] | [index: number, array: readonly unknown[]];

/** Further parts, or what `forEach` passes in their place. */
export type MoreOrPlace<Part> = Part[] | [place: unknown, collection: { forEach: unknown }];

export function optionsAmong<T extends object>(
  rest: OptionsOrIndex<T>,
  known: readonly (keyof NoInfer<T> & string)[],
): Partial<T> {
  return optionsArgument(unlessMapped(rest[0], rest[1]), known);
}

export function partsAmong(first: unknown, more: unknown[]): unknown[] {
  const parts = [first, ...more];
  return areFromForEach(parts) ? [first] : parts;
}
