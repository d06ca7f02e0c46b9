// From an order to a transaction that lacks only its nonce.
import { randomInt, randomUUID } from "node:crypto";
import { outOfRange } from "../../checks/errors";
import { failureOf } from "../contracts/failure";
import type { Account, Call } from "./account";
import { type Fees, least, most } from "./fees";
import type { Order } from "./request";
import type { Sender } from "./sender";
import { checkStrayChainIds } from "./stray-fields";

/** The fees are the market's, before any limit. */
export interface Draft extends Fees {
  chainId: number;
  gas: bigint;
  /** Whether the gas is random enough to tell equal payments apart. */
  isSalted: boolean;
}

/** EIP-7825's limit for one transaction. */
const transactionGasCap = 2n ** 24n;
const transferGas = 21_000n;
const gasSalt = 4096n;

/** Rejects as `send` does if the node fails. */
export function asking<Reply>(order: Order, reply: Promise<Reply>): Promise<Reply> {
  return reply.catch((error) => {
    throw failureOf(error, order.registries);
  });
}

/** `since` is the time of the call, before which no fees count. */
export async function draftOf(order: Order, { account, market }: Sender, since: number): Promise<Draft> {
  const chainId = await asking(order, account.chainId());
  if ((order.chainId ?? chainId) !== chainId)
    throw outOfRange("chainId", `the node's, ${chainId}`, order.chainId);
  checkStrayChainIds(order.strayChainIds, chainId);
  const [estimate, fees, { gasLimit }] = await asking(
    order,
    Promise.all([
      order.gas ?? account.retrying(() => account.estimate(order.call)),
      market.fees(since, order.limits.maxPriorityFeePerGas),
      market.block.since(since),
    ]),
  );
  if (order.gas !== undefined) return { ...fees, chainId, gas: order.gas, isSalted: false };
  // An estimate above the cap shows that the chain has none.
  const ceiling = least(
    estimate > transactionGasCap ? gasLimit : least(gasLimit, transactionGasCap),
    await affordableGas(order, account),
  );
  // Code gets a fifth to spare, as its cost may change. With the fee cap fixed, the gas must tell equal payments apart.
  const wanted = estimate === transferGas ? estimate : (estimate * 6n) / 5n;
  const isSalted = order.limits.maxFeePerGas !== undefined && wanted + gasSalt <= ceiling;
  const gas = wanted + BigInt(isSalted ? randomInt(Number(gasSalt)) : 0);
  return { ...fees, chainId, gas: most(estimate, least(gas, ceiling)), isSalted };
}

/** One who fixes the fee cap may be sending the whole balance, which leaves nothing for spare gas. */
async function affordableGas({ call, limits }: Order, account: Account): Promise<bigint> {
  const balance = limits.maxFeePerGas
    ? await account.quantity("eth_getBalance", account.address, "pending").catch(() => undefined)
    : undefined;
  return limits.maxFeePerGas && balance !== undefined
    ? (balance - call.value) / limits.maxFeePerGas
    : 2n ** 64n;
}

/** A transfer of nothing to oneself, which only uses up a nonce. */
export function blankCall({ address }: Account): Call {
  return { to: address, value: 0n, data: "0x" };
}

export async function blankOrder(account: Account): Promise<Order & { gas: bigint }> {
  const call = blankCall(account);
  const { maxFeePerGas: cap, errors } = account.settings;
  const gas = await account.estimate(call).catch(() => transferGas);
  return { id: randomUUID(), call, limits: { cap }, gas, registries: [errors] };
}
