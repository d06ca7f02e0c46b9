// Counting for rate limiters, in a map of numbers.
import { native } from "../binding";
import { answerOf, postNumber, reply } from "../binding/mailbox";
import { type SharedMap, timedStoreOf } from "./shared-map";

const left = new Float64Array(reply.buffer, reply.byteOffset, 1);

/**
 * Adds 1, and gives the sum and the ms that it has left. A key with no deadline gets `ttl`, which the caller has
 * checked. From `limit` on, eviction passes over the entry.
 */
export function countHit(
  map: SharedMap<number>,
  key: string,
  ttl: number,
  limit: number,
): { count: number; ttl: number } {
  const count = answerOf(
    native.sharedCountHit(timedStoreOf(map).toWrite(key, "key"), postNumber(1, ttl), postNumber(2, limit)),
  );
  return { count, ttl: left[0] };
}

/** Takes 1 from a count above 0. It makes no key, and leaves the deadline. */
export function takeBackHit(map: SharedMap<number>, key: string): void {
  native.sharedTakeBackHit(timedStoreOf(map).toWrite(key, "key"));
}
