import { randomInt } from "node:crypto";

export interface Fees {
  maxFeePerGas: bigint;
  maxPriorityFeePerGas: bigint;
}

/** A fee that the request gave is offered as it is, and never raised. */
export interface FeeLimits extends Partial<Fees> {
  cap: bigint;
}

export const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const most = (a: bigint, b: bigint): bigint => (a > b ? a : b);

export function limited(fees: Fees, limits: FeeLimits): Fees {
  const maxFeePerGas = limits.maxFeePerGas ?? least(fees.maxFeePerGas, limits.cap);
  return {
    maxFeePerGas,
    maxPriorityFeePerGas: limits.maxPriorityFeePerGas ?? least(fees.maxPriorityFeePerGas, maxFeePerGas),
  };
}

/** Rounds up, and never leaves a fee as it was: geth wants both fees of a replacement to be higher. */
function raised(fee: bigint, percent: number): bigint {
  return most(fee + 1n, (fee * BigInt(100 + percent) + 99n) / 100n);
}

/** Both fees up by `percent`, and to the market's if that is more. */
export function outbidding(old: Fees, percent: number, market: Fees): Fees {
  return {
    maxFeePerGas: most(raised(old.maxFeePerGas, percent), market.maxFeePerGas),
    maxPriorityFeePerGas: most(raised(old.maxPriorityFeePerGas, percent), market.maxPriorityFeePerGas),
  };
}

/** Whether a node would take `fees` in place of `old`. */
export function replaces(fees: Fees, old: Fees): boolean {
  return (
    fees.maxFeePerGas >= raised(old.maxFeePerGas, 10) &&
    fees.maxPriorityFeePerGas >= raised(old.maxPriorityFeePerGas, 10)
  );
}

// The last few wei of a payment's fees say whose it is. Those of the cap are a tag: random, so that two equal payments
// are not the same bytes, and alike in all versions of one payment. And the sum of both fees leaves a set remainder,
// which tells a manager's transaction from a wallet's.
const markModulus = 65_521n;
const mark = 21_347n;
const tagModulus = 2n ** 20n;

export function isStamped({ maxFeePerGas, maxPriorityFeePerGas }: Fees): boolean {
  return (maxFeePerGas + maxPriorityFeePerGas) % markModulus === mark;
}

export function tagOf({ maxFeePerGas }: Fees): bigint {
  return maxFeePerGas % tagModulus;
}

/** `fees` within `limits`, and stamped as far as those allow. A replacement has the `givenTag`, or else no stamp. */
export function stamped(fees: Fees, limits: FeeLimits, givenTag?: bigint): { fees: Fees; isTagged: boolean } {
  const tag = givenTag ?? BigInt(randomInt(Number(tagModulus)));
  const top = least(fees.maxFeePerGas + 2n * markModulus + tagModulus, limits.cap);
  const tagged = top - ((top + tagModulus - tag) % tagModulus);
  // A cap of a few wei has none to spare.
  const isRoomy = (fee: bigint): boolean => fee >= fees.maxFeePerGas || 100n * (top - fee) <= top;
  const isTagged = limits.maxFeePerGas === undefined && isRoomy(tagged);
  const { maxFeePerGas: max, maxPriorityFeePerGas: tip } = limited(
    { ...fees, maxFeePerGas: isTagged ? tagged : fees.maxFeePerGas },
    limits,
  );
  const excess = (max + tip + markModulus - mark) % markModulus;
  const ways = [
    [max, tip + markModulus - excess],
    [max - excess, tip],
    [max, tip - excess],
  ].map(([maxFeePerGas, maxPriorityFeePerGas]) => ({ maxFeePerGas, maxPriorityFeePerGas }));
  const isAllowed = (way: Fees): boolean =>
    way.maxPriorityFeePerGas >= 0n &&
    way.maxPriorityFeePerGas <= way.maxFeePerGas &&
    way.maxFeePerGas === (limits.maxFeePerGas ?? way.maxFeePerGas) &&
    way.maxPriorityFeePerGas === (limits.maxPriorityFeePerGas ?? way.maxPriorityFeePerGas) &&
    (way.maxFeePerGas === max || isRoomy(way.maxFeePerGas)) &&
    tagOf(way) === (givenTag ?? tagOf(way));
  const way = ways.find(isAllowed);
  return way ? { fees: way, isTagged } : { fees: limited(fees, limits), isTagged: false };
}
