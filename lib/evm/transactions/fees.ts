export interface Fees {
  maxFeePerGas: bigint;
  maxPriorityFeePerGas: bigint;
}

const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const most = (a: bigint, b: bigint): bigint => (a > b ? a : b);

export function capped({ maxFeePerGas, maxPriorityFeePerGas }: Fees, cap: bigint): Fees {
  return { maxFeePerGas: least(maxFeePerGas, cap), maxPriorityFeePerGas: least(maxPriorityFeePerGas, cap) };
}

/** Rounds up, and never leaves a fee as it was: geth wants both fees of a replacement to be higher. */
function raised(fee: bigint, percent: number): bigint {
  return most(fee + 1n, (fee * BigInt(100 + percent) + 99n) / 100n);
}

/** Both fees up by `percent`, and to the market's if that is more. Undefined if the cap leaves less than 10%. */
export function outbidding(old: Fees, percent: number, market: Fees, cap: bigint): Fees | undefined {
  const fees = capped(
    {
      maxFeePerGas: most(raised(old.maxFeePerGas, percent), market.maxFeePerGas),
      maxPriorityFeePerGas: most(raised(old.maxPriorityFeePerGas, percent), market.maxPriorityFeePerGas),
    },
    cap,
  );
  return fees.maxFeePerGas >= raised(old.maxFeePerGas, 10) ? fees : undefined;
}
