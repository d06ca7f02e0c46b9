// One look at the blocks that have enough confirmations. All who share it read each block once.
import type { Hex } from "../bytes";
import { evmError } from "../errors";
import { quantity } from "../rpc/provider";
import type { Receipt } from "../rpc/receipt";
import type { Account, Call } from "./account";
import type { Fees } from "./fees";

/** The transaction that used a nonce. */
export interface MinedTransaction extends Call, Fees {
  hash: Hex;
}

export class FinalChain {
  readonly #replies = new Map<string, Promise<unknown>>();

  constructor(
    readonly account: Account,
    readonly confirmations: number = account.settings.confirmations,
  ) {}

  async firstUnusedNonce(): Promise<number> {
    return this.#nonceAt(await this.#lastBlock());
  }

  /** Undefined also for one from a block that is not final, or no longer in the chain. */
  async receiptOf(hash: Hex): Promise<Receipt | undefined> {
    const receipt = (await this.account.request("eth_getTransactionReceipt", hash)) as Receipt | null;
    if (!receipt?.blockNumber || !(await this.#isFinal(Number(receipt.blockNumber)))) return undefined;
    const { transactions } = Object(await this.#block(Number(receipt.blockNumber), false));
    return transactions?.includes(hash) ? receipt : undefined;
  }

  /** Undefined if none is seen. A missing receipt would prove nothing, since a node may index late. */
  async userOf(nonce: number): Promise<MinedTransaction | undefined> {
    let used = await this.#lastBlock();
    if ((await this.#nonceAt(used)) <= nonce) return undefined;
    // Backwards in growing steps, since most nodes keep only recent state, and then by halves.
    let unused = -1;
    for (let step = 1; used - unused > 1; step *= 2) {
      const block = Math.max(used - step, Math.ceil((unused + used - 1) / 2));
      if ((await this.#nonceAt(block)) > nonce) used = block;
      else unused = block;
    }
    const { transactions } = Object(await this.#block(used, true));
    if (!Array.isArray(transactions))
      throw evmError("ERR_RPC", `the node gave no transactions for block ${used}`);
    const user = transactions.find(
      (each) => each?.from?.toLowerCase() === this.account.address && Number(each.nonce) === nonce,
    );
    if (user === undefined || !(await this.#isFinal(used))) return undefined;
    return {
      hash: user.hash.toLowerCase(),
      to: user.to?.toLowerCase(),
      value: BigInt(user.value),
      data: (user.input ?? user.data).toLowerCase(),
      maxFeePerGas: BigInt(user.maxFeePerGas ?? user.gasPrice),
      maxPriorityFeePerGas: BigInt(user.maxPriorityFeePerGas ?? user.gasPrice),
    };
  }

  /** By the block that makes it so, as a block number alone may be false. */
  async #isFinal(block: number): Promise<boolean> {
    const depth = this.confirmations - 1;
    return depth === 0 || Boolean(await this.#block(block + depth, false));
  }

  async #lastBlock(): Promise<number> {
    const head = await this.#once("head", () => this.account.quantity("eth_blockNumber"));
    return Math.max(0, Number(head) - this.confirmations + 1);
  }

  #nonceAt(block: number): Promise<number> {
    return this.#once(`nonce ${block}`, () => this.account.nonceAt(block));
  }

  #block(block: number, isFull: boolean): Promise<unknown> {
    return this.#once(`block ${block} ${isFull}`, () =>
      this.account.request("eth_getBlockByNumber", quantity(block), isFull),
    );
  }

  #once<Reply>(key: string, read: () => Promise<Reply>): Promise<Reply> {
    if (!this.#replies.has(key)) this.#replies.set(key, read());
    return this.#replies.get(key) as Promise<Reply>;
  }
}
