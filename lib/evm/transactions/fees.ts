export interface Fees {
  maxFeePerGas: bigint;
  maxPriorityFeePerGas: bigint;
}

/** Those that a request gave. Each is offered as it is, and never raised. */
export type FixedFees = Partial<Fees>;

export const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const most = (a: bigint, b: bigint): bigint => (a > b ? a : b);
export const randomBelow = (end: bigint): bigint => crypto.getRandomValues(new BigUint64Array(1))[0] % end;

/** About a thousandth of a gwei. */
const randomWei = 2n ** 20n;

/**
 * `fees` as far as the request and the manager's `cap` allow. The last wei of the fee cap are random, so that equal
 * payments from two processes are not the same bytes, with one receipt for both. Nothing reads them back.
 */
export function offered(fees: Fees, fixed: FixedFees, cap: bigint): Fees {
  const top = least(fees.maxFeePerGas + randomWei, cap);
  // Under a cap that binds, they may take a hundredth off the offer.
  const choices = least(randomWei, most(top - fees.maxFeePerGas, top / 100n + 1n));
  const maxFeePerGas =
    fixed.maxFeePerGas ?? most(top - randomBelow(choices), fixed.maxPriorityFeePerGas ?? 0n);
  return {
    maxFeePerGas,
    maxPriorityFeePerGas: fixed.maxPriorityFeePerGas ?? least(fees.maxPriorityFeePerGas, maxFeePerGas),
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
