// JS drops an argument that a function does not declare. Where that would give a wrong result, it is refused.
import { isUint8Array } from "node:util/types";
import { codedError, describe } from "./errors";
import { isLoneSignal } from "./options";

/** Whether `args` are what `forEach` and `map` pass: a value, its index or key, and the collection that holds it. */
export function areFromForEach(args: ArrayLike<unknown>): boolean {
  const { 0: value, 1: place, 2: whole, length } = args;
  if (length !== 3 || isUint8Array(whole) || !("forEach" in Object(whole))) return false;
  return typeof place === "number" || place === value || Object(whole).get?.(place) === value;
}

/** For a `call` that takes `count` arguments. It can still be the callback of `forEach` and `map`, a stream's too. */
export function refuseExtra(call: string, count: number, args: ArrayLike<unknown>): void {
  for (let at = count; at < args.length; at++) {
    if (args[at] === undefined) continue;
    if (areFromForEach(args) || (at === 1 && args.length === 2 && isLoneSignal(args[1]))) return;
    const taken = `${count === 0 ? "no" : count} argument${count === 1 ? "" : "s"}`;
    throw codedError(
      "ERR_INVALID_ARG_TYPE",
      `${call}() takes ${taken}, so it cannot use ${describe(args[at])}`,
    );
  }
}
