// From an order to the terms of its first version. What can be foreseen must fail here, while `send` may still reject.
import { outOfRange } from "../../checks/errors";
import { failureOf } from "../contracts/failure";
import { evmError } from "../errors";
import type { Account } from "./account";
import { least, most, offered, randomBelow } from "./fees";
import type { Market } from "./market";
import type { Order } from "./request";
import type { Terms } from "./signer";

/** EIP-7825's limit for one transaction. */
const transactionGasCap = 2n ** 24n;
export const transferGas = 21_000n;

/** Rejects as `send` does if the node fails. */
export function asking<Reply>(account: Account, order: Order, reply: Promise<Reply>): Promise<Reply> {
  return reply.catch((error) => {
    throw failureOf(error, [order.errors, account.settings.errors], "the transaction was not sent");
  });
}

/** `since` is the time of the call, before which no fees count. */
export async function draftOf(order: Order, market: Market, since: number): Promise<Terms> {
  const { account } = market;
  const { call, fixed, gas: given } = order;
  const [needed, going, { gasLimit }, balance] = await asking(
    account,
    order,
    Promise.all([
      // Most nodes refuse less than a transfer's gas outright, so such a limit is checked.
      given !== undefined && given >= transferGas ? given : account.retrying(() => account.estimate(call)),
      market.fees(since, fixed.maxPriorityFeePerGas),
      market.block.since(since),
      // What is pending at a given nonce is to be replaced, and so spends nothing.
      account.balanceAt(order.nonce === undefined ? "pending" : "latest"),
    ]),
  );
  if (given !== undefined && given < needed) throw outOfRange("gas", `at least ${needed}`, given);
  if (given !== undefined && given > gasLimit)
    throw outOfRange("gas", `at most a block's ${gasLimit}`, given);
  const fees = offered(going, fixed, account.settings.maxFeePerGas);
  const cost = call.value + needed * fees.maxFeePerGas;
  if (balance !== undefined && balance < cost) {
    const message = `the transaction was not sent: it may cost ${cost} wei, and the account has ${balance}`;
    throw evmError("ERR_INSUFFICIENT_FUNDS", message);
  }
  // An estimate above the cap shows that the chain has none.
  let ceiling = needed > transactionGasCap ? gasLimit : least(gasLimit, transactionGasCap);
  if (balance !== undefined && fees.maxFeePerGas > 0n)
    ceiling = least(ceiling, (balance - call.value) / fees.maxFeePerGas);
  // Code gets a fifth to spare, as its cost may change. Where the fee cap cannot be random, the gas is.
  const spare = (needed === transferGas ? 0n : needed / 5n) + (fixed.maxFeePerGas ? randomBelow(4096n) : 0n);
  return { ...fees, gas: given ?? most(needed, least(needed + spare, ceiling)), isCancellation: false };
}
