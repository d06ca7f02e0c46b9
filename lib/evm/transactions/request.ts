// What the caller asks for, checked.
import { countArgument } from "../../checks/arguments";
import { outOfRange, wrongType } from "../../checks/errors";
import { optionsArgument } from "../../checks/options";
import { sizedIntegerArgument } from "../../values/fixed/integers";
import { type AddressLike, addressArgument } from "../address";
import { type BytesOrHex, bytesOrHexArgument, type Hex, toHex } from "../bytes";
import { ErrorRegistry } from "../contracts/error-registry";
import type { FixedFees } from "./fees";

const requestFields = [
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
  "label",
] as const;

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
  /** Your own name for it, such as an invoice's number. Its records carry it, and the manager pays it only once. */
  label?: string;
}

/** What a transaction does. */
export interface Call {
  to: Hex | undefined;
  value: bigint;
  data: Hex;
}

/** A request, checked. */
export interface Order {
  id: string;
  label?: string;
  call: Call;
  fixed: FixedFees;
  gas?: bigint;
  nonce?: number;
  chainId?: number;
  errors?: ErrorRegistry;
}

export function orderOf(given: TransactionRequest, address: Hex, cap: bigint): Order {
  if (typeof given !== "object" || given === null) throw wrongType("request", "an object", given);
  const request = optionsArgument(given, requestFields, "request");
  const { to, value = 0n, data = "0x", errors, label } = request;
  if (label !== undefined && typeof label !== "string") throw wrongType("label", "a string", label);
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
  const fixed = {
    maxFeePerGas: integer("maxFeePerGas", 256),
    maxPriorityFeePerGas: integer("maxPriorityFeePerGas", 256),
  };
  const { maxFeePerGas = cap, maxPriorityFeePerGas = 0n } = fixed;
  if (maxFeePerGas > cap)
    throw outOfRange("maxFeePerGas", `at most the manager's cap of ${cap}`, maxFeePerGas);
  if (maxPriorityFeePerGas > maxFeePerGas)
    throw outOfRange(
      "maxPriorityFeePerGas",
      `at most the maxFeePerGas of ${maxFeePerGas}`,
      maxPriorityFeePerGas,
    );
  if (errors !== undefined && !(errors instanceof ErrorRegistry))
    throw wrongType("errors", "an ErrorRegistry", errors);
  const bytes = bytesOrHexArgument(data, "data");
  // With no code to create, a missing recipient is a slip that would burn the value.
  const creates = (to === undefined || to === null) && bytes.length > 0;
  // A misspelt property gives undefined, which must not turn a payment into a contract, or into a transfer of nothing.
  if (creates && "to" in request && to === undefined && value)
    throw wrongType("to", "an address, or null to create a contract with this value", to);
  if (bytes.length === 0 && "value" in request && request.value === undefined)
    throw wrongType("value", "an amount in wei", undefined);
  const call = {
    to: creates ? undefined : addressArgument(to, "to").toHex(),
    value: sizedIntegerArgument(value, "value", 256),
    data: toHex(bytes),
  };
  return {
    id: crypto.randomUUID(),
    label,
    call,
    fixed,
    gas: gasLimit,
    nonce: count("nonce"),
    chainId: count("chainId"),
    errors,
  };
}
