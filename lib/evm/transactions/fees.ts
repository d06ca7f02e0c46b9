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
/** The fewest random values by which equal payments are told apart. */
export const fewestChoices = 4096n;

export function isStamped({ maxFeePerGas, maxPriorityFeePerGas }: Fees): boolean {
  return (maxFeePerGas + maxPriorityFeePerGas) % markModulus === mark;
}

export function tagOf({ maxFeePerGas }: Fees): bigint {
  return maxFeePerGas % tagModulus;
}

/**
 * `fees` within `limits`, and stamped as far as those allow. A replacement has the `givenTag`, or else no stamp.
 * `isTagged` says that an equal payment would have another fee cap.
 */
export function stamped(fees: Fees, limits: FeeLimits, givenTag?: bigint): { fees: Fees; isTagged: boolean } {
  const top = least(fees.maxFeePerGas + 2n * markModulus + tagModulus, limits.cap);
  // Under a cap that binds, a stamp may take a hundredth off the offer.
  const bottom = least(fees.maxFeePerGas, top - top / 100n);
  const choices = least(top - bottom + 1n, tagModulus);
  const tagged =
    top -
    (givenTag === undefined
      ? BigInt(randomInt(Number(choices)))
      : (top + tagModulus - givenTag) % tagModulus);
  const hasRoom = limits.maxFeePerGas === undefined && tagged >= bottom && choices >= fewestChoices;
  const { maxFeePerGas: max, maxPriorityFeePerGas: tip } = limited(
    { ...fees, maxFeePerGas: hasRoom ? tagged : fees.maxFeePerGas },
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
    (way.maxFeePerGas === max || way.maxFeePerGas >= bottom) &&
    tagOf(way) === (givenTag ?? tagOf(way));
  const way = ways.find(isAllowed);
  // A fee cap that is moved to make the sum keeps at most 17 of its random values.
  return { fees: way ?? limited(fees, limits), isTagged: hasRoom && way?.maxFeePerGas === max };
}
