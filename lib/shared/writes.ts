// Each write checks all its arguments before it posts its key, since a check may run the caller's code.
import { native } from "../binding";
import { numberArgument } from "../checks/arguments";
import { codedError, outOfRange } from "../checks/errors";
import { numberValues } from "../codecs/values/number";
import type { Store } from "../store/store";
import { type TtlOptions, ttlArgument, ttlOption } from "./options";

export function set(map: Store, key: unknown, value: unknown, options: TtlOptions | undefined): void {
  const ttl = ttlOption(options);
  const checkedKey = map.keys.postable(key, "key", map.repairs);
  const checkedValue = map.values.accept(value, "value", map.repairs);
  native.sharedSet(map.postToWrite(checkedKey), checkedValue, ttl);
}

/** An `expected` of undefined means that the key is absent. */
export function setIf(
  map: Store,
  key: unknown,
  expected: unknown,
  value: unknown,
  options: TtlOptions | undefined,
): boolean {
  const ttl = ttlOption(options);
  const checkedKey = map.keys.postable(key, "key", map.repairs);
  const old = expected === undefined ? undefined : map.values.accept(expected, "expected", map.repairs);
  const checkedValue = map.values.accept(value, "value", map.repairs);
  return native.sharedSetIf(map.postToWrite(checkedKey), old !== undefined, old, checkedValue, ttl);
}

export function increment(map: Store, key: unknown, by: unknown, options: TtlOptions | undefined): number {
  if (map.values !== numberValues)
    throw codedError("ERR_INVALID_ARG_TYPE", 'increment needs a SharedMap made with { values: "number" }');
  // A count of NaN would pass every limit from then on.
  if (!Number.isFinite(numberArgument(by, "by"))) throw outOfRange("by", "a finite number", by);
  const ttl = ttlOption(options);
  return native.sharedIncrement(map.toWrite(key, "key"), by as number, ttl);
}

/** Takes 1 from a count above 0, in one step, and leaves its deadline. */
export function countDown(map: Store, key: unknown): void {
  native.sharedCountDown(map.toWrite(key, "key"));
}

export function expire(map: Store, key: unknown, ttl: unknown): boolean {
  const ms = ttlArgument(ttl, "ttl");
  return native.sharedExpire(map.toWrite(key, "key"), ms);
}
