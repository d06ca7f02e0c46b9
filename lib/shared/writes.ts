// Each write checks all its arguments before it posts its key, since a check may run the caller's code.
import { type NativeText, native } from "../binding";
import { answerOf, isYes, postNumber, postText } from "../binding/mailbox";
import type { PostedValue } from "../binding/shared";
import { numberArgument } from "../checks/arguments";
import { codedError, outOfRange } from "../checks/errors";
import { numberValues } from "../codecs/values/number";
import type { Store } from "../store/store";
import { type TtlOptions, ttlArgument, ttlOption } from "./options";

export function postValue(box: number, stored: unknown): PostedValue {
  return typeof stored === "number" ? postNumber(box, stored) : postText(box, stored as NativeText);
}

export function set(map: Store, key: unknown, value: unknown, options: TtlOptions | undefined): void {
  const ttl = ttlOption(options);
  const checkedValue = map.values.encode(value, "value", map.repairs);
  native.sharedSet(map.toWrite(key, "key"), postValue(1, checkedValue), postNumber(2, ttl));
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
  const old = expected === undefined ? undefined : map.values.encode(expected, "expected", map.repairs);
  const checkedValue = map.values.encode(value, "value", map.repairs);
  return isYes(
    native.sharedSetIf(
      map.toWrite(key, "key"),
      postNumber(1, old === undefined ? 0 : 1),
      old === undefined ? undefined : postValue(2, old),
      postValue(3, checkedValue),
      postNumber(4, ttl),
    ),
  );
}

export function increment(map: Store, key: unknown, by: unknown, options: TtlOptions | undefined): number {
  if (map.values !== numberValues)
    throw codedError("ERR_INVALID_ARG_TYPE", 'increment needs a SharedMap made with { values: "number" }');
  // A count of NaN would pass every limit from then on.
  if (!Number.isFinite(numberArgument(by, "by"))) throw outOfRange("by", "a finite number", by);
  const ttl = ttlOption(options);
  return answerOf(
    native.sharedIncrement(map.toWrite(key, "key"), postNumber(1, by as number), postNumber(2, ttl)),
  );
}

export function replace(map: Store, key: unknown, value: unknown, options: TtlOptions | undefined): boolean {
  const ttl = ttlOption(options);
  const checkedValue = map.values.encode(value, "value", map.repairs);
  return isYes(native.sharedReplace(map.toWrite(key, "key"), postValue(1, checkedValue), postNumber(2, ttl)));
}

export function deleteIf(map: Store, key: unknown, expected: unknown): boolean {
  const old = map.values.encode(expected, "expected", map.repairs);
  return isYes(native.sharedDeleteIf(map.toWrite(key, "key"), postValue(1, old)));
}

export function expire(map: Store, key: unknown, ttl: unknown): boolean {
  const ms = ttlArgument(ttl, "ttl");
  return isYes(native.sharedExpire(map.toWrite(key, "key"), postNumber(1, ms)));
}
