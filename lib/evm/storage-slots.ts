import { optionsArgument } from "../checks/options";
import { B256 } from "../fixed/fixed-bytes";
import { type AddressLike, addressArgument } from "./address";
import { type BytesOrHex, bytesOrHexArgument, type Hex, toHex } from "./bytes";
import { evmError } from "./errors";
import { faultOf, messageOf } from "./rpc/faults";
import { type Provider, parseQuantity, providerArgument, quantity } from "./rpc/provider";

/** What `findStorageSlot` looks for. */
export interface SlotQuery {
  /** The contract to call, and whose storage is searched: for a proxy, the proxy. */
  contract: AddressLike;
  /** A call that returns the stored value. */
  calldata: BytesOrHex;
  /** A value to try in each slot. It is padded on the left to 32 bytes. */
  expected: bigint | number | BytesOrHex;
}

/** One call, always at the same block. */
class Probe {
  /** Why calls have failed. */
  readonly failures: unknown[] = [];

  constructor(
    readonly provider: Provider,
    readonly call: { to: Hex; data: Hex },
    readonly block: Hex,
  ) {}

  async slots(): Promise<B256[]> {
    const reply = await ask(this.provider, "eth_createAccessList", [this.call, this.block]);
    const { accessList, error } = Object(reply);
    if (!Array.isArray(accessList)) throw evmError("ERR_RPC", "the node gave no access list");
    const own = accessList.filter((entry) => String(entry?.address).toLowerCase() === this.call.to);
    const slots = own.flatMap(({ storageKeys }) => storageKeys ?? []).map((key) => B256.fromHex(key));
    if (slots.length === 0 && error) throw evmError("ERR_RPC", `the call fails: ${messageOf(error)}`);
    return slots;
  }

  /** Whether the call gives `value` with `override` on the contract. Undefined if it fails. */
  async gives(value: B256, override?: object): Promise<boolean | undefined> {
    const params =
      override === undefined
        ? [this.call, this.block]
        : [this.call, this.block, { [this.call.to]: override }];
    try {
      return String(await this.provider.request({ method: "eth_call", params }))
        .toLowerCase()
        .startsWith(value.toHex());
    } catch (error) {
      this.failures.push(error);
      return undefined;
    }
  }

  echoes(slot: B256, value: B256): Promise<boolean | undefined> {
    return this.gives(value, { stateDiff: { [slot.toHex()]: value.toHex() } });
  }

  /** Replaces the code with some that returns a constant, which a node that ignores overrides never runs. */
  honoursOverrides(): Promise<boolean | undefined> {
    const constant = B256.repeatByte(0xa5);
    return this.gives(constant, { code: `0x7f${constant.toHex().slice(2)}60005260206000f3` });
  }
}

async function ask(provider: Provider, method: string, params: unknown[]): Promise<unknown> {
  try {
    return await provider.request({ method, params });
  } catch (cause) {
    throw evmError("ERR_RPC", `${method} failed: ${messageOf(cause)}`, { cause });
  }
}

/**
 * The first slot of a contract's storage that, set to `expected`, makes a call return that. Undefined if there
 * is none. The node must offer `eth_createAccessList` and state overrides in `eth_call`.
 * @throws `ERR_RPC` if the node's replies do not settle the question.
 */
export async function findStorageSlot(provider: Provider, query: SlotQuery): Promise<B256 | undefined> {
  providerArgument(provider);
  const { contract, calldata, expected } = optionsArgument(
    query,
    ["contract", "calldata", "expected"],
    "query",
  );
  const call = {
    to: addressArgument(contract, "contract").toHex(),
    data: toHex(bytesOrHexArgument(calldata, "calldata")),
  };
  const isInteger = typeof expected === "bigint" || typeof expected === "number";
  const value = isInteger
    ? B256.fromBigInt(expected)
    : B256.leftPad(bytesOrHexArgument(expected, "expected"));

  const block = quantity(parseQuantity(await ask(provider, "eth_blockNumber", []), "the block number"));
  const probe = new Probe(provider, call, block);
  const slots = await probe.slots();
  // If the call may give the value as it is, a slot that does nothing would seem to match.
  const needsSecondValue = slots.length > 0 && (await probe.gives(value)) !== false;
  let answers = 0;
  for (const slot of slots) {
    let matches = await probe.echoes(slot, value);
    if (matches && needsSecondValue) matches = await probe.echoes(slot, value.xor(B256.withLastByte(1)));
    if (matches) return slot;
    if (matches !== undefined) answers++;
  }

  // A slot whose override makes the call revert has answered no. One that met any other failure has not.
  const cause =
    probe.failures.find((error) => faultOf(error) !== "revert") ??
    (answers === 0 ? probe.failures[0] : undefined);
  if (cause !== undefined)
    throw evmError("ERR_RPC", `eth_call with a state override failed: ${messageOf(cause)}`, { cause });
  if (slots.length === 0 || (await probe.honoursOverrides())) return undefined;
  throw evmError("ERR_RPC", "the node does not apply state overrides", { cause: probe.failures.at(-1) });
}

/**
 * `findStorageSlot` for an ERC-20 `balanceOf(holder)`, with an `expected` of 1337 by default. A token that
 * scales its balances has no such slot.
 */
export async function findBalanceSlot(
  provider: Provider,
  token: AddressLike,
  holder: AddressLike,
  options?: { expected?: SlotQuery["expected"] },
): Promise<B256 | undefined> {
  const { expected = 1337 } = optionsArgument(options, ["expected"]);
  const balanceOf = "0x70a08231";
  const calldata = balanceOf + addressArgument(holder, "holder").toWord().toHex().slice(2);
  return findStorageSlot(provider, { contract: addressArgument(token, "token"), calldata, expected });
}
