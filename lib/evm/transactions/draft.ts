// From an order to a transaction that lacks only its nonce.
import { randomInt, randomUUID } from "node:crypto";
import { outOfRange } from "../../checks/errors";
import { failureOf } from "../contracts/failure";
import type { Account, Call } from "./account";
import { type Fees, fewestChoices, least, most, stamped } from "./fees";
import type { Order } from "./request";
import type { Sender } from "./sender";

/** What is random in a send's first version, and so tells it from an equal payment. */
export type Randomness = "fee cap" | "gas" | "nothing";

export interface Draft extends Fees {
  chainId: number;
  gas: bigint;
  randomness: Randomness;
}

/** EIP-7825's limit for one transaction. */
const transactionGasCap = 2n ** 24n;
const transferGas = 21_000n;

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
  const [estimate, going, { gasLimit }] = await asking(
    order,
    Promise.all([
      order.gas ?? account.retrying(() => account.estimate(order.call)),
      market.fees(since, order.limits.maxPriorityFeePerGas),
      market.block.since(since),
    ]),
  );
  const { fees, isTagged } = stamped(going, order.limits);
  const draft = { ...fees, chainId, randomness: isTagged ? "fee cap" : "nothing" } as const;
  if (order.gas !== undefined) return { ...draft, gas: order.gas };
  // An estimate above the cap shows that the chain has none.
  const ceiling = least(
    estimate > transactionGasCap ? gasLimit : least(gasLimit, transactionGasCap),
    isTagged ? gasLimit : await affordableGas(order.call, fees, account),
  );
  // Code gets a fifth to spare, as its cost may change. Without a tag, the gas must tell equal payments apart.
  const wanted = estimate === transferGas ? estimate : (estimate * 6n) / 5n;
  if (isTagged || wanted + fewestChoices > ceiling)
    return { ...draft, gas: most(estimate, least(wanted, ceiling)) };
  return { ...draft, gas: wanted + BigInt(randomInt(Number(fewestChoices))), randomness: "gas" };
}

/** One who fixes or caps the fees may be sending the whole balance, which leaves nothing for spare gas. */
async function affordableGas({ value }: Call, { maxFeePerGas }: Fees, account: Account): Promise<bigint> {
  const balance = maxFeePerGas
    ? await account.quantity("eth_getBalance", account.address, "pending").catch(() => undefined)
    : undefined;
  return balance === undefined ? 2n ** 64n : (balance - value) / maxFeePerGas;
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
