// One look at the chain: what has used a nonce, and whether that is final. All who share it read each block once.
import type { Hex } from "../bytes";
import { parseQuantity, quantity } from "../rpc/provider";
import type { Receipt } from "../rpc/receipt";
import type { Account } from "./account";

/** A transaction in a block that may yet be replaced. */
export interface Sighting {
  hash: Hex;
  height: number;
  blockHash: Hex;
  /** It has one if it is among the hashes that were looked for. */
  receipt?: Receipt;
}

type Block<Transaction> = { number: Hex; hash: Hex; transactions: Transaction[] } | null;

export class ChainView {
  readonly #replies = new Map<string, Promise<unknown>>();

  constructor(readonly account: Account) {}

  /** What is mined at `nonce`, which is likely one of `hashes`. Undefined while the node does not show it. */
  async sightingAt(nonce: number, hashes: Hex[]): Promise<Sighting | undefined> {
    for (const hash of hashes) {
      const receipt = (await this.account.request("eth_getTransactionReceipt", hash)) as Receipt | null;
      if (!receipt?.blockNumber) continue;
      // A node may go on giving the receipt from a block that has been replaced.
      const height = Number(receipt.blockNumber);
      const block = await this.#block<Hex>(height);
      if (block?.transactions.includes(hash) && (receipt.blockHash ?? block.hash) === block.hash)
        return { hash, height, blockHash: block.hash, receipt };
    }
    // A missing receipt proves nothing, since a node may index late.
    const other = await this.#search(nonce);
    return other && !hashes.includes(other.hash) ? other : undefined;
  }

  /** It needs no state of the final block, which most nodes of a fast chain have pruned. */
  async standingOf({ hash, height, blockHash }: Sighting): Promise<"final" | "replaced" | "open"> {
    if (this.account.confirmations === 1) return "final";
    // Not the shared read of the block, which may be from before it was final.
    const block = await this.#once(`final ${height}`, async () =>
      (await this.#isFinal(height)) ? this.#read<Hex>(height, false) : null,
    );
    if (!block) return "open";
    return block.hash === blockHash && block.transactions.includes(hash) ? "final" : "replaced";
  }

  async #isFinal(height: number): Promise<boolean> {
    const { confirmations } = this.account;
    if (confirmations === undefined)
      return parseQuantity((await this.#block("finalized"))?.number, "the finalized block") >= height;
    // The block itself must be there, as a height alone may be false.
    const deciding = height + confirmations - 1;
    return (await this.#head()) >= deciding && Boolean(await this.#block(deciding));
  }

  async #search(nonce: number): Promise<Sighting | undefined> {
    const isUsedAt = async (height: number): Promise<boolean> =>
      (await this.#once(`count ${height}`, () => this.account.nonceAt(height))) > nonce;
    let used = await this.#head();
    if (!(await isUsedAt(used))) return undefined;
    // Backwards in growing steps, since most nodes keep only recent state, and then by halves.
    for (let unused = -1, step = 1; used - unused > 1; step *= 2) {
      const height = Math.max(used - step, Math.ceil((unused + used - 1) / 2));
      if (await isUsedAt(height)) used = height;
      else unused = height;
    }
    const block = await this.#block<{ hash: Hex; from: Hex; nonce: Hex }>(used, true);
    const user = block?.transactions.find(
      (each) => each.from.toLowerCase() === this.account.address && Number(each.nonce) === nonce,
    );
    return block && user ? { hash: user.hash, height: used, blockHash: block.hash } : undefined;
  }

  #head(): Promise<number> {
    return this.#once("head", () => this.account.quantity("eth_blockNumber").then(Number));
  }

  #block<Transaction>(at: number | "finalized", isFull = false): Promise<Block<Transaction>> {
    return this.#once(`block ${at} ${isFull}`, () => this.#read<Transaction>(at, isFull));
  }

  #read<Transaction>(at: number | "finalized", isFull: boolean): Promise<Block<Transaction>> {
    const tag = typeof at === "number" ? quantity(at) : at;
    return this.account.request("eth_getBlockByNumber", tag, isFull) as Promise<Block<Transaction>>;
  }

  #once<Reply>(key: string, read: () => Promise<Reply>): Promise<Reply> {
    if (!this.#replies.has(key)) this.#replies.set(key, read());
    return this.#replies.get(key) as Promise<Reply>;
  }
}
