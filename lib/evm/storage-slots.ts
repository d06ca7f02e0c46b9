import { refuseExtra } from "../checks/extra-arguments";
import { optionsArgument } from "../checks/options";
import { B256 } from "../values/fixed/fixed-bytes";
import { sizedIntegerArgument } from "../values/fixed/integers";
import { Address, type AddressLike, addressArgument } from "./address";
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
  /** A value to try in each slot, as it is stored or as its ABI word. Bytes are padded on the left to 32. */
  expected: bigint | number | BytesOrHex;
  /** Who makes the call. Name one with funds if the node prices it, and takes no override of a balance. */
  from?: AddressLike;
}

interface Call {
  from?: Hex;
  to: Hex;
  data: Hex;
}

type Storage = Record<Hex, Hex>;

/** Small and large, since rounding hides a scale from small values. All fit the 96 bits that some tokens keep. */
const trialValues = [2n, 10n ** 6n + 3n, 10n ** 18n + 7n, 2n ** 95n - 19n];

/** What a call gives for a slot that has a `uintN`, an `intN`, a `bytesN` or a `bool` in its lowest bits. */
const types: { bits: bigint; give(stored: bigint): bigint }[] = [
  ...Array.from({ length: 32 }, (_, size) => 8 * size + 8).flatMap((bits) =>
    [
      (stored: bigint) => BigInt.asUintN(bits, stored),
      (stored: bigint) => BigInt.asUintN(256, BigInt.asIntN(bits, stored)),
      (stored: bigint) => BigInt.asUintN(bits, stored) << BigInt(256 - bits),
    ].map((give) => ({ bits: BigInt(bits), give })),
  ),
  { bits: 1n, give: (stored) => (stored % 256n === 0n ? 0n : 1n) },
];

/** Whether `value` is one of the type's, as it is stored or as a call gives it. */
function isOfType(value: bigint, { bits, give }: (typeof types)[number]): boolean {
  return value >> bits === 0n || give(value) === value || give(value >> (256n - bits)) === value;
}

const wordOf = (value: bigint): Hex => B256.fromBigInt(value).toHex();

/** Calls to one contract, always at the same block. */
class Probe {
  /** Why calls have failed. */
  readonly failures: unknown[] = [];

  constructor(
    readonly provider: Provider,
    readonly block: Hex,
  ) {}

  async slotsOf(call: Call): Promise<Hex[]> {
    // geth prices the call, and refuses a sender who could not pay. Other nodes refuse the override.
    const funds = { [call.from ?? Address.ZERO.toHex()]: { balance: quantity(2n ** 128n) } };
    const reply = await ask(this.provider, "eth_createAccessList", [call, this.block, funds]).catch(() =>
      ask(this.provider, "eth_createAccessList", [call, this.block]),
    );
    const { accessList, error } = Object(reply);
    if (!Array.isArray(accessList)) throw evmError("ERR_RPC", "the node gave no access list");
    const own = accessList.filter((entry) => String(entry?.address).toLowerCase() === call.to);
    const slots = own.flatMap(({ storageKeys }) => storageKeys ?? []).map((key) => B256.fromHex(key).toHex());
    if (slots.length === 0 && error) throw evmError("ERR_RPC", `the call fails: ${messageOf(error)}`);
    return slots;
  }

  /** The first word that the call gives with `override` on the contract: -1 for none, and undefined if it fails. */
  async result(call: Call, override: object): Promise<bigint | undefined> {
    try {
      const reply = await this.provider.request({
        method: "eth_call",
        params: [call, this.block, { [call.to]: override }],
      });
      return BigInt(/^0x[\da-f]{64}/i.exec(String(reply))?.[0] ?? -1);
    } catch (error) {
      this.failures.push(error);
      return undefined;
    }
  }

  /** Whether the call gives back what is written to `slot`, as far as its type reaches. Undefined if it fails. */
  async echoes(call: Call, slot: Hex, expected: bigint): Promise<boolean | undefined> {
    const read = (value: bigint): Promise<bigint | undefined> =>
      this.result(call, { stateDiff: { [slot]: wordOf(value) } });
    const first = await read(expected);
    if (first === undefined) return undefined;
    const fitting = types.filter((type) => isOfType(expected, type) && type.give(expected) === first);
    if (fitting.length === 0) return false;
    const values = [expected ^ 1n, ...trialValues];
    const results = await Promise.all(values.map(read));
    return fitting.some(({ give }) => values.every((value, at) => results[at] === give(value)));
  }

  /** Whether `slot` has no say in `other`. That gets a balance first, since a share of nothing never changes. */
  async leavesAlone(other: Call, slot: Hex, sharedSlots: Hex[]): Promise<boolean> {
    const ownSlots = (await this.slotsOf(other)).filter((each) => !sharedSlots.includes(each));
    const funded: Storage = Object.fromEntries(ownSlots.map((each) => [each, wordOf(trialValues[2])]));
    const [low, high] = await Promise.all(
      [trialValues[1], trialValues[3]].map((value) =>
        this.result(other, { stateDiff: { ...funded, [slot]: wordOf(value) } }),
      ),
    );
    return low !== undefined && low === high;
  }

  /** Replaces the code with some that returns a constant, which a node that ignores overrides never runs. */
  async honoursOverrides(call: Call): Promise<boolean> {
    const constant = B256.repeatByte(0xa5);
    return (
      (await this.result(call, { code: `0x7f${constant.toHex().slice(2)}60005260206000f3` })) ===
      constant.toBigInt()
    );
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
 * The slot of a contract's storage whose value a call returns, for `expected` and for other values both small and
 * large. Undefined if there is none. The node must offer `eth_createAccessList` and state overrides in `eth_call`.
 * @throws `ERR_RPC` if the node's replies do not settle the question.
 */
export async function findStorageSlot(provider: Provider, query: SlotQuery): Promise<B256 | undefined> {
  refuseExtra("findStorageSlot", 2, arguments);
  return search(provider, optionsArgument(query, ["contract", "calldata", "expected", "from"], "query"));
}

/**
 * `findStorageSlot` for an ERC-20 `balanceOf(holder)`, with an `expected` of 1337 by default. The slot must also leave
 * another holder's balance alone, so a token that scales its balances has none.
 */
export async function findBalanceSlot(
  provider: Provider,
  token: AddressLike,
  holder: AddressLike,
  options?: { expected?: SlotQuery["expected"]; from?: AddressLike },
): Promise<B256 | undefined> {
  const { expected = 1337, from } = optionsArgument(options, ["expected", "from"]);
  const balanceOf = (owner: Address): Hex => `0x70a08231${owner.toWord().toHex().slice(2)}`;
  const calldata = balanceOf(addressArgument(holder, "holder"));
  return search(
    provider,
    { contract: addressArgument(token, "token"), calldata, expected, from },
    balanceOf(Address.random()),
  );
}

/** The slot must not change what `otherCalldata` gives. */
async function search(
  provider: Provider,
  { contract, calldata, expected, from }: Partial<SlotQuery>,
  otherCalldata?: Hex,
): Promise<B256 | undefined> {
  providerArgument(provider);
  const call: Call = {
    ...(from !== undefined && { from: addressArgument(from, "from").toHex() }),
    to: addressArgument(contract, "contract").toHex(),
    data: toHex(bytesOrHexArgument(calldata, "calldata")),
  };
  const isInteger = typeof expected === "bigint" || typeof expected === "number";
  const signed = isInteger && expected < 0;
  // No balance is negative.
  if (signed) sizedIntegerArgument(expected, "expected", 256, otherCalldata === undefined);
  const value = isInteger
    ? B256.fromBigInt(expected, { signed })
    : B256.leftPad(bytesOrHexArgument(expected, "expected"));

  const block = quantity(parseQuantity(await ask(provider, "eth_blockNumber", []), "the block number"));
  const probe = new Probe(provider, block);
  const slots = await probe.slotsOf(call);
  let answers = 0;
  for (const slot of slots) {
    const echoes = await probe.echoes(call, slot, value.toBigInt());
    if (
      echoes &&
      (otherCalldata === undefined ||
        (await probe.leavesAlone({ ...call, data: otherCalldata }, slot, slots)))
    )
      return B256.fromHex(slot);
    if (echoes !== undefined) answers++;
  }

  // A slot whose override makes the call revert has answered no. One that met any other failure has not.
  const cause =
    probe.failures.find((error) => faultOf(error) !== "revert") ??
    (answers === 0 ? probe.failures[0] : undefined);
  if (cause !== undefined)
    throw evmError("ERR_RPC", `eth_call with a state override failed: ${messageOf(cause)}`, { cause });
  if (slots.length === 0 || (await probe.honoursOverrides(call))) return undefined;
  throw evmError("ERR_RPC", "the node does not apply state overrides", { cause: probe.failures.at(-1) });
}
