// A claim as plain JSON, for a journal, and back.
import { outOfRange, wrongType } from "../../checks/errors";
import { addressArgument } from "../address";
import { bytesOrHexArgument, type Hex, toHex } from "../bytes";
import { keccak256 } from "../keccak";
import { Claim, type Version } from "./claim";
import type { Randomness } from "./draft";
import type { Order } from "./request";
import type { Sender } from "./sender";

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
  /** The signed transactions and what is known of them. It is the manager's own. */
  state: unknown;
}

/** Integers are in decimal. */
interface State {
  fixed: { nonce: boolean; maxFeePerGas: boolean; maxPriorityFeePerGas: boolean };
  randomness: Randomness;
  isTwinSuspected: boolean;
  isUnproven: boolean;
  isAccepted: boolean;
  mayMove: boolean;
  hasRivals: boolean;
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

function checksumOf(record: TransactionRecord, state: State): Hex {
  const { id, label, chainId, from, nonce, hash, to, value, data } = record;
  const { fixed, randomness, isTwinSuspected, isUnproven, isAccepted, mayMove, hasRivals, versions } = state;
  // By position, as a database may put an object's keys in another order.
  const fields = [
    [id, label, chainId, from, nonce, hash, to, value, data],
    [randomness, isTwinSuspected, isUnproven, isAccepted, mayMove, hasRivals],
    [fixed.nonce, fixed.maxFeePerGas, fixed.maxPriorityFeePerGas],
    versions.map((each) => [
      each.raw,
      each.gas,
      each.maxFeePerGas,
      each.maxPriorityFeePerGas,
      each.isCancellation,
    ]),
  ];
  return keccak256(Buffer.from(JSON.stringify(fields))).toHex();
}

/** What decides which version a resumed record sends, and whether it may be confirmed. */
function gistOf({ isTwinSuspected, isUnproven }: Claim, { hash }: Version): string {
  return `${hash} ${isTwinSuspected} ${isUnproven}`;
}

/** Whether the caller holds a record that would be resumed otherwise than the claim now stands. */
export function isRecordStale(claim: Claim): boolean {
  const isKept = claim.sender.account.settings.onSigned !== undefined && !claim.isSettled;
  return isKept && claim.recorded !== gistOf(claim, claim.current);
}

/** Replaces a stale record, after any replacement that is under way. If that fails, the record stays stale. */
export async function refreshRecord(claim: Claim): Promise<void> {
  if (!isRecordStale(claim)) return;
  await claim.replacing.take(async () => isRecordStale(claim) && journal(claim)).catch(() => {});
}

/** Hands the caller a record in which `next` is the version to send. */
export async function journal(claim: Claim, next = claim.current): Promise<void> {
  const { onSigned } = claim.sender.account.settings;
  if (onSigned === undefined) return;
  const { id, label, call, limits, nonce } = claim.order;
  const state: State = {
    fixed: {
      nonce: nonce !== undefined,
      maxFeePerGas: limits.maxFeePerGas !== undefined,
      maxPriorityFeePerGas: limits.maxPriorityFeePerGas !== undefined,
    },
    randomness: claim.randomness,
    isTwinSuspected: claim.isTwinSuspected,
    isUnproven: claim.isUnproven,
    isAccepted: claim.reception === "accepted",
    mayMove: claim.mayHaveMoved || (claim.reception === "refused" && nonce === undefined),
    hasRivals: claim.hadRivals || claim.rivals.length > 0,
    versions: [...new Map(claim.versions).set(next.hash, next).values()].map((version) => ({
      raw: version.raw,
      gas: `${version.gas}`,
      maxFeePerGas: `${version.maxFeePerGas}`,
      maxPriorityFeePerGas: `${version.maxPriorityFeePerGas}`,
      isCancellation: version.isCancellation,
    })),
  };
  const record: TransactionRecord = {
    version: 1,
    id,
    ...(label !== undefined && { label }),
    chainId: claim.chainId,
    from: claim.sender.account.address,
    nonce: claim.nonce,
    hash: next.hash,
    to: call.to ?? null,
    value: `${call.value}`,
    data: call.data,
    state,
  };
  state.checksum = checksumOf(record, state);
  const gist = gistOf(claim, next);
  claim.recorded = undefined;
  const writing = Promise.resolve(onSigned(record));
  claim.journalling = writing.catch(() => {});
  await writing;
  claim.recorded = gist;
}

function stateOf(record: TransactionRecord): State {
  if (typeof record !== "object" || record === null || !("version" in record))
    throw wrongType("record", "an object that onSigned was given", record);
  if (record.version !== 1)
    throw outOfRange("record.version", "1, the latest that this release reads", record.version);
  const state: State = Object(record.state);
  const isShaped = Array.isArray(state.versions) && [state.fixed, ...state.versions].every(Boolean);
  const hasBigInt = Object.values(record).some((field) => typeof field === "bigint");
  if (!isShaped || hasBigInt || checksumOf(record, state) !== state.checksum)
    throw outOfRange("record", "as onSigned gave it, but a field has changed or is missing", record);
  return state;
}

/** The record was made before its version was sent, so a node may have that: the claim never moves. */
export function claimOf(record: TransactionRecord, sender: Sender): Claim {
  const state = stateOf(record);
  const { address, settings } = sender.account;
  if (addressArgument(record.from, "record.from").toHex() !== address)
    throw outOfRange("record.from", `the signer's address, ${address}`, record.from);
  const versions = state.versions.map((each): Version => {
    const bytes = bytesOrHexArgument(each.raw, "record.state");
    return {
      raw: toHex(bytes),
      hash: keccak256(bytes).toHex(),
      gas: BigInt(each.gas),
      maxFeePerGas: BigInt(each.maxFeePerGas),
      maxPriorityFeePerGas: BigInt(each.maxPriorityFeePerGas),
      isCancellation: each.isCancellation,
    };
  });
  const [first] = versions;
  const { id, label, chainId, nonce } = record;
  const order: Order = {
    id,
    label,
    call: { to: record.to ?? undefined, value: BigInt(record.value), data: record.data },
    limits: {
      cap: settings.maxFeePerGas,
      maxFeePerGas: state.fixed.maxFeePerGas ? first.maxFeePerGas : undefined,
      maxPriorityFeePerGas: state.fixed.maxPriorityFeePerGas ? first.maxPriorityFeePerGas : undefined,
    },
    nonce: state.fixed.nonce ? nonce : undefined,
    registries: [settings.errors],
  };
  const claim = new Claim({ sender, order, chainId, nonce }, first, state.randomness);
  for (const version of versions) claim.add(version);
  claim.current = claim.versions.get(record.hash) ?? first;
  claim.reception = state.isAccepted ? "accepted" : "maybe";
  claim.isTwinSuspected = state.isTwinSuspected;
  claim.isUnproven = state.isUnproven;
  claim.mayHaveMoved = state.mayMove;
  claim.hadRivals = state.hasRivals;
  claim.isResumed = true;
  claim.recorded = gistOf(claim, claim.current);
  return claim;
}
