// From what the caller asks for to a transaction that lacks only its nonce.
import { randomInt } from "node:crypto";
import { countArgument } from "../../checks/arguments";
import { outOfRange, wrongType } from "../../checks/errors";
import { optionsArgument } from "../../checks/options";
import { sizedIntegerArgument } from "../../fixed/integers";
import { type AddressLike, addressArgument } from "../address";
import { type BytesOrHex, bytesOrHexArgument, toHex } from "../bytes";
import { ErrorRegistry } from "../contracts/error-registry";
import { failureOf } from "../contracts/failure";
import type { Account, Call } from "./account";
import { type FeeLimits, type Fees, least, most } from "./fees";

/** What to send. */
export interface TransactionRequest {
  /** Left out, the transaction creates a contract from `data`. */
  to?: AddressLike | null;
  /** It is refused unless this is the signer. */
  from?: AddressLike | null;
  /** In wei: 0 by default. */
  value?: bigint | number;
  /** Calldata, or a contract's creation code. */
  data?: BytesOrHex;
  /** The gas limit. Left out, it is estimated, and a revert is found before anything is sent. */
  gas?: bigint | number;
  /** The same as `gas`. */
  gasLimit?: bigint | number;
  /** The only nonce that it may use. No gap below it is filled. */
  nonce?: bigint | number;
  /** It is refused, before anything is signed, unless this is the node's. */
  chainId?: bigint | number;
  /** In wei. It is offered as it is, and never raised. */
  maxFeePerGas?: bigint | number;
  /** The same for the tip. */
  maxPriorityFeePerGas?: bigint | number;
  /** Decodes its reverts, ahead of the manager's own. */
  errors?: ErrorRegistry;
}

/** A request, checked. */
export interface Order {
  call: Call;
  limits: FeeLimits;
  gas?: bigint;
  nonce?: number;
  chainId?: number;
  registries: ErrorRegistry[];
}

/** The fees are the market's, before any limit. */
export type Draft = Call & Fees & { chainId: number; gas: bigint };

/** EIP-7825's limit for one transaction. */
const transactionGasCap = 2n ** 24n;
const transferGas = 21_000n;

export function orderOf(given: TransactionRequest, { settings, address }: Account): Order {
  if (typeof given !== "object" || given === null) throw wrongType("request", "an object", given);
  const request = optionsArgument(
    given,
    [
      "to",
      "from",
      "value",
      "data",
      "gas",
      "gasLimit",
      "nonce",
      "chainId",
      "maxFeePerGas",
      "maxPriorityFeePerGas",
      "errors",
    ],
    "request",
  );
  const { to, value = 0n, data = "0x", errors = settings.errors } = request;
  if (addressArgument(request.from ?? address, "from").toHex() !== address)
    throw outOfRange("from", `the signer's address, ${address}`, request.from);
  // ethers and others write null for what is left out.
  const integer = (name: keyof TransactionRequest, bits: number): bigint | undefined =>
    request[name] === undefined || request[name] === null
      ? undefined
      : sizedIntegerArgument(request[name], name, bits);
  const count = (name: "nonce" | "chainId"): number | undefined =>
    integer(name, 64) === undefined
      ? undefined
      : countArgument(Number(request[name]), name, Number.MAX_SAFE_INTEGER);
  const [gas, gasLimit = gas] = [integer("gas", 64), integer("gasLimit", 64)];
  if ((gas ?? gasLimit) !== gasLimit) throw outOfRange("gasLimit", "the same as gas", gasLimit);
  const limits = {
    cap: settings.maxFeePerGas,
    maxFeePerGas: integer("maxFeePerGas", 256),
    maxPriorityFeePerGas: integer("maxPriorityFeePerGas", 256),
  };
  const { cap, maxFeePerGas = cap, maxPriorityFeePerGas = 0n } = limits;
  if (maxFeePerGas > cap)
    throw outOfRange("maxFeePerGas", `at most the manager's cap of ${cap}`, maxFeePerGas);
  if (maxPriorityFeePerGas > maxFeePerGas)
    throw outOfRange(
      "maxPriorityFeePerGas",
      `at most the maxFeePerGas of ${maxFeePerGas}`,
      maxPriorityFeePerGas,
    );
  if (!(errors instanceof ErrorRegistry)) throw wrongType("errors", "an ErrorRegistry", errors);
  const bytes = bytesOrHexArgument(data, "data");
  // With no code to create, a missing recipient is a slip that would burn the value.
  const creates = (to === undefined || to === null) && bytes.length > 0;
  const call = {
    to: creates ? undefined : addressArgument(to, "to").toHex(),
    value: sizedIntegerArgument(value, "value", 256),
    data: toHex(bytes),
  };
  return {
    call,
    limits,
    gas: gasLimit,
    nonce: count("nonce"),
    chainId: count("chainId"),
    registries: [errors, settings.errors],
  };
}

export function fixesAFee({ limits }: Order): boolean {
  return limits.maxFeePerGas !== undefined || limits.maxPriorityFeePerGas !== undefined;
}

export async function draftOf(order: Order, account: Account): Promise<Draft> {
  const ask = <Result>(read: () => Promise<Result>): Promise<Result> =>
    account.retrying(read).catch((error) => {
      throw failureOf(error, order.registries);
    });
  const chainId = await ask(() => account.chainId());
  if ((order.chainId ?? chainId) !== chainId)
    throw outOfRange("chainId", `the node's, ${chainId}`, order.chainId);
  const [estimate, { baseFee, tip, gasLimit }] = await ask(() =>
    Promise.all([
      order.gas ?? account.estimate(order.call),
      account.market(order.limits.maxPriorityFeePerGas),
    ]),
  );
  // Code gets a fifth to spare, as its cost may change. With a fee fixed, the gas must help to tell equal payments apart.
  const wanted =
    (estimate === transferGas ? estimate : (estimate * 6n) / 5n) +
    BigInt(fixesAFee(order) ? randomInt(4096) : 0);
  // An estimate above the cap shows that the chain has none.
  const ceiling = estimate > transactionGasCap ? gasLimit : least(gasLimit, transactionGasCap);
  return {
    ...order.call,
    ...feesFor(baseFee, tip),
    chainId,
    gas: order.gas ?? most(estimate, least(wanted, ceiling)),
  };
}

/** Twice the base fee outlasts five full blocks. */
export function feesFor(baseFee: bigint, tip: bigint): Fees {
  return { maxFeePerGas: 2n * baseFee + tip, maxPriorityFeePerGas: tip };
}

/** A transfer of nothing to oneself, which only uses up a nonce. */
export async function blankOrder(account: Account): Promise<Order> {
  const call: Call = { to: account.address, value: 0n, data: "0x" };
  const { maxFeePerGas: cap, errors } = account.settings;
  return {
    call,
    limits: { cap },
    gas: await account.estimate(call).catch(() => transferGas),
    registries: [errors],
  };
}
