// A send as plain JSON, for a journal, and back.
import { outOfRange, wrongType } from "../../checks/errors";
import type { Hex } from "../bytes";
import { keccak256 } from "../keccak";
import type { Order } from "./request";
import { type Version, versionOf } from "./signer";

/** What `resume` needs to follow a send. It is plain JSON, to be kept whole; a later one replaces an earlier one with its `id`. */
export interface TransactionRecord {
  /** The form of the record. Later releases go on reading this one. */
  version: 1;
  /** The same in all records of one send, and in no other. */
  id: string;
  /** The request's, if it had one. */
  label?: string;
  /** The chain that it is signed for. */
  chainId: number;
  /** The signer's address. */
  from: Hex;
  /** The nonce that it is signed at. */
  nonce: number;
  /** That of the version to send. */
  hash: Hex;
  /** Null for a contract's creation. */
  to: Hex | null;
  /** In wei, in decimal. */
  value: string;
  /** Calldata, or creation code. */
  data: Hex;
  /** The signed transactions. It is the manager's own. */
  state: unknown;
}

/** All that a record keeps of a send. */
export interface Signed {
  readonly order: Order;
  readonly nonce: number;
  readonly versions: ReadonlyMap<Hex, Version>;
  /** The version to send. */
  readonly current: Version;
}

/** Integers are in decimal. */
interface State extends Partial<Record<(typeof unreadFields)[number], unknown>> {
  fixed: { nonce: boolean; maxFeePerGas: boolean; maxPriorityFeePerGas: boolean };
  versions: {
    raw: Hex;
    gas: string;
    maxFeePerGas: string;
    maxPriorityFeePerGas: string;
    isCancellation: boolean;
  }[];
  /** Of all the rest, since a speed-up is signed from these fields, and the outcome is stored under the label. */
  checksum?: Hex;
}

/** A stored record may have these, and then its checksum covers them. */
const unreadFields = [
  "randomness",
  "isTwinSuspected",
  "isUnproven",
  "isAccepted",
  "mayMove",
  "hasRivals",
] as const;

function checksumOf(
  { id, label, chainId, from, nonce, hash, to, value, data }: TransactionRecord,
  state: State,
): Hex {
  // By position, as a database may put an object's keys in another order.
  const fields = [
    [id, label, chainId, from, nonce, hash, to, value, data],
    unreadFields.map((name) => state[name]),
    [state.fixed.nonce, state.fixed.maxFeePerGas, state.fixed.maxPriorityFeePerGas],
    state.versions.map((v) => [v.raw, v.gas, v.maxFeePerGas, v.maxPriorityFeePerGas, v.isCancellation]),
  ];
  return keccak256(Buffer.from(JSON.stringify(fields))).toHex();
}

export function recordOf(
  { order, nonce, versions, current }: Signed,
  chainId: number,
  from: Hex,
): TransactionRecord {
  const { id, label, call, fixed } = order;
  const state: State = {
    fixed: {
      nonce: order.nonce !== undefined,
      maxFeePerGas: fixed.maxFeePerGas !== undefined,
      maxPriorityFeePerGas: fixed.maxPriorityFeePerGas !== undefined,
    },
    versions: [...versions.values()].map((version) => ({
      raw: version.raw,
      gas: `${version.gas}`,
      maxFeePerGas: `${version.maxFeePerGas}`,
      maxPriorityFeePerGas: `${version.maxPriorityFeePerGas}`,
      isCancellation: version.isCancellation,
    })),
  };
  const head = { version: 1, id, ...(label !== undefined && { label }), chainId, from, nonce } as const;
  const record = {
    ...head,
    hash: current.hash,
    to: call.to ?? null,
    value: `${call.value}`,
    data: call.data,
    state,
  };
  state.checksum = checksumOf(record, state);
  return record;
}

export function signedOf(record: TransactionRecord, address: Hex): Signed {
  if (typeof record !== "object" || record === null || !("version" in record))
    throw wrongType("record", "an object that onSigned was given", record);
  if (record.version !== 1)
    throw outOfRange("record.version", "1, the latest that this release reads", record.version);
  const state: State = Object(record.state);
  const isShaped = Array.isArray(state.versions) && [state.fixed, ...state.versions].every(Boolean);
  const hasBigInt = Object.values(record).some((field) => typeof field === "bigint");
  if (!isShaped || hasBigInt || checksumOf(record, state) !== state.checksum)
    throw outOfRange("record", "as onSigned gave it, but a field has changed or is missing", record);
  if (record.from !== address)
    throw outOfRange("record.from", `the signer's address, ${address}`, record.from);
  const all = state.versions.map((each) =>
    versionOf(each.raw, {
      gas: BigInt(each.gas),
      maxFeePerGas: BigInt(each.maxFeePerGas),
      maxPriorityFeePerGas: BigInt(each.maxPriorityFeePerGas),
      isCancellation: each.isCancellation,
    }),
  );
  const { id, label, chainId, nonce } = record;
  const order: Order = {
    id,
    label,
    chainId,
    call: { to: record.to ?? undefined, value: BigInt(record.value), data: record.data },
    fixed: {
      maxFeePerGas: state.fixed.maxFeePerGas ? all[0].maxFeePerGas : undefined,
      maxPriorityFeePerGas: state.fixed.maxPriorityFeePerGas ? all[0].maxPriorityFeePerGas : undefined,
    },
    nonce: state.fixed.nonce ? nonce : undefined,
  };
  const versions = new Map(all.map((version) => [version.hash, version]));
  return { order, nonce, versions, current: versions.get(record.hash) ?? all[0] };
}
