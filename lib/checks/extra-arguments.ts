// JS drops an argument that a function does not declare. One that looks meant gets a warning or an error here.
import { isUint8Array } from "node:util/types";
import { codedError, describe } from "./errors";
import { refuseFilter } from "./options";
import { foundElsewhere } from "./suggestions";
import { warnOnce } from "./warnings";

type Method = (this: unknown, ...args: unknown[]) => unknown;

/**
 * For the last argument of `call`, if that is past those that it takes. The last that `forEach`, `map` and `filter`
 * pass is their collection, an index or, from a stream, `{ signal }`, and those get no warning.
 */
export function unusedArgument(call: string, last: unknown): void {
  if (typeof last === "object" && last !== null && !Array.isArray(last)) warnOfOptions(call, last);
}

function warnOfOptions(call: string, value: object): void {
  const prototype: object | null = Object.getPrototypeOf(value);
  // Another realm has another `Object.prototype`.
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) return;
  if (Symbol.iterator in value) return;
  for (const key in value) {
    if (key === "signal" || (value as Record<string, unknown>)[key] === undefined) continue;
    // Of a shared map's own calls, only those that make no entry come here.
    const advice = ["set", "add", "increment"].includes(call) ? foundElsewhere(key) : "";
    warnOnce(`${call}() takes no options there, so ${describe(key)} is not used.${advice}`);
    return;
  }
}

/**
 * The calls that are too quick to be wrapped. Each declares two more parameters, and calls
 * `unusedArgument` itself, or else takes any number of arguments.
 */
const unwrapped = new Set("has get set add delete increment intern idOf compare push concat".split(" "));

/** Makes the methods and static functions that a class itself defines warn of an argument that they would drop. */
export function watchArguments(
  Class: { readonly prototype: object },
  alsoUnwrapped: readonly string[] = [],
): void {
  for (const owner of [Class, Class.prototype] as Record<string, unknown>[]) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value !== "function" || name === "constructor") continue;
      if (!unwrapped.has(name) && !alsoUnwrapped.includes(name)) owner[name] = watched(name, value as Method);
    }
  }
}

/** Whether `args` are a value, and then the index or key and the collection that `forEach` adds. */
export function areFromForEach(args: unknown[]): boolean {
  const [first, at, whole] = args;
  if (args.length !== 3 || isUint8Array(whole) || !("forEach" in Object(whole))) return false;
  // A list gives an index, a set its key again, and a map any key.
  return typeof at === "number" || at === first || "get" in Object(whole);
}

/** The methods whose only argument is a list. */
const listMethods =
  /^(addAll|internAll|hasAll|hasEach|take|union|intersection|difference|symmetricDifference|is(SubsetOf|SupersetOf|DisjointFrom))$/;

/** For a call with more `args` than its method declares. */
function checkExtra(name: string, args: unknown[], takesOneList: boolean): void {
  const last = args[args.length - 1];
  if (name === "clear") refuseFilter(name, last);
  if (typeof last === "function") {
    if (name === "counts")
      throw codedError(
        "ERR_INVALID_ARG_TYPE",
        "counts() takes no callback: count StringVec.from(vec.map(callback))",
      );
    warnOnce(`${name}() takes no callback there, and does not call it.`);
  } else if (takesOneList && isMoreKeys(args[1]) && !areFromForEach(args)) {
    // JS's own set methods drop a second set, so those only warn.
    if (name.endsWith("All"))
      throw codedError("ERR_INVALID_ARG_TYPE", `${name}() takes one list: call it for each, or join them`);
    warnOnce(`${name}() takes one list, and does not use the second.`);
  }
  unusedArgument(name, last);
}

function isMoreKeys(value: unknown): boolean {
  return Symbol.iterator in Object(value);
}

function watched(name: string, method: Method): Method {
  // It leaves out parameters with defaults, but each of those refuses an object or a function.
  const { length } = method;
  const takesOneList = listMethods.test(name);
  const wrapper = {
    [name](this: unknown, ...args: unknown[]): unknown {
      if (args.length > length) checkExtra(name, args, takesOneList);
      return method.apply(this, args);
    },
  }[name];
  return Object.defineProperty(wrapper, "length", { value: length });
}
