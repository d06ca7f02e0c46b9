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

// The last few wei of a payment's fees do two jobs. They are random, so that two equal payments are never the same
// bytes. And their sum leaves a set remainder, which tells another manager's equal payment from a wallet's speed-up.
const markModulus = 65_521n;
const mark = 21_347n;

export function isStamped({ maxFeePerGas, maxPriorityFeePerGas }: Fees): boolean {
  return (maxFeePerGas + maxPriorityFeePerGas) % markModulus === mark;
}

/** `fees` within `limits`, and stamped as far as those allow. */
export function stamped(fees: Fees, limits: FeeLimits): Fees {
  const salt = (size: number): bigint => BigInt(randomInt(size));
  const wanted = {
    maxFeePerGas: fees.maxFeePerGas + 2n * markModulus + salt(2 ** 20),
    maxPriorityFeePerGas: fees.maxPriorityFeePerGas + salt(Number(markModulus)),
  };
  const { maxFeePerGas: max, maxPriorityFeePerGas: tip } = limited(wanted, limits);
  const excess = (max + tip + markModulus - mark) % markModulus;
  const ways = [
    [max - excess, tip],
    [max, tip + markModulus - excess],
    [max, tip - excess],
  ].map(([maxFeePerGas, maxPriorityFeePerGas]) => ({ maxFeePerGas, maxPriorityFeePerGas }));
  const isAllowed = (way: Fees): boolean =>
    way.maxPriorityFeePerGas >= 0n &&
    way.maxPriorityFeePerGas <= way.maxFeePerGas &&
    way.maxFeePerGas === (limits.maxFeePerGas ?? way.maxFeePerGas) &&
    way.maxPriorityFeePerGas === (limits.maxPriorityFeePerGas ?? way.maxPriorityFeePerGas) &&
    // A cap of a few wei has none to spare.
    100n * (max - way.maxFeePerGas) <= (max < limits.cap ? 100n * max : max);
  return ways.find(isAllowed) ?? limited(fees, limits);
}
