// Which send each transaction belongs to, for the nonces that a manager gave out last. A lagging node can lead a new
// send back to one of them.
import type { Hex } from "../bytes";
import { keccak256 } from "../keccak";
import type { Order } from "./request";

/** One send at one nonce. */
export interface Entry {
  /** A digest of its call. */
  readonly call: Hex;
  /** The versions that may have left the process. */
  readonly hashes: Set<Hex>;
  /** The mined transaction that settled it. */
  endedBy?: Hex;
  /** It timed out with the nonce unused. */
  isAbandoned?: boolean;
}

const rememberedNonces = 4096;

export function entryFor({ call: { to, value, data } }: Order): Entry {
  return { call: keccak256(Buffer.from(`${to} ${value} ${data}`)).toHex(), hashes: new Set() };
}

export class Ledger {
  /** By nonce, and then by the send's id. */
  readonly #entries = new Map<number, Map<string, Entry>>();

  enter(nonce: number, id: string, entry: Entry): void {
    const entries = this.#entries.get(nonce) ?? new Map<string, Entry>();
    const earlier = entries.get(id);
    for (const hash of earlier?.hashes ?? []) entry.hashes.add(hash);
    entry.endedBy ??= earlier?.endedBy;
    this.#entries.delete(nonce);
    this.#entries.set(nonce, entries.set(id, entry));
    if (this.#entries.size > rememberedNonces)
      this.#entries.delete(this.#entries.keys().next().value ?? nonce);
  }

  forget(nonce: number, id: string): void {
    this.#entries.get(nonce)?.delete(id);
  }

  at(nonce: number, exceptId?: string): Entry[] {
    return [...(this.#entries.get(nonce) ?? [])].filter(([id]) => id !== exceptId).map(([, entry]) => entry);
  }
}
