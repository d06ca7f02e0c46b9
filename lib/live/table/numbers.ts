// What only a map of numbers can do.
import { native, type TableHandle } from "../../binding";
import { answerOf, postNumber } from "../../binding/mailbox";
import { clampedArgument, numberArgument } from "../../checks/arguments";
import { codedError, outOfRange } from "../../checks/errors";
import { admitArray } from "../../checks/js-heap";
import { numberValues } from "../../codecs/values/number";
import { entryAt } from "../../store/batches";
import type { Store } from "../../store/store";
import { overheadOf } from "../../store/to-array";

function requireNumbers(map: Store, method: string): void {
  if (map.values === numberValues) return;
  throw codedError("ERR_INVALID_ARG_TYPE", `${method} needs a StringMap made with { values: "number" }`);
}

export function increment(map: Store, key: unknown, by: unknown): number {
  requireNumbers(map, "increment");
  // A count of NaN would pass every limit from then on.
  if (Number.isNaN(numberArgument(by, "by"))) throw outOfRange("by", "a number other than NaN", by);
  return answerOf(native.tableIncrement(map.toWrite(key, "key"), postNumber(1, by as number)));
}

export function top<K>(map: Store, k: unknown): [K, number][] {
  requireNumbers(map, "top");
  const table = map.readable<TableHandle>();
  const size = native.tableSize(table);
  const count = clampedArgument(k, "k", size);
  admitArray(count, overheadOf(map), count < 1000 ? 0 : Math.round((native.totalSize(table) * count) / size));
  return Array.from(native.tableTop(table, count), (position) => [
    entryAt<K>(map, position),
    map.column.at(table, position) as number,
  ]);
}
