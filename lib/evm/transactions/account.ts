// The signer's account as the node sees it.
import { setTimeout as sleep } from "node:timers/promises";
import type { Hex } from "../bytes";
import { evmError } from "../errors";
import { faultOf } from "../rpc/faults";
import { type Provider, parseQuantity, quantity, within } from "../rpc/provider";
import type { Receipt } from "../rpc/receipt";
import { type Fees, most } from "./fees";
import type { Settings } from "./settings";

/** What a transaction does. */
export interface Call {
  to: Hex | undefined;
  value: bigint;
  data: Hex;
}

/** The transaction that used a nonce. */
export interface MinedTransaction extends Call, Fees {
  hash: Hex;
  block: number;
}

const longestBackoffMs = 30_000;

export class Account {
  #chainId: number | undefined;
  #highestBlock = -1;

  constructor(
    readonly provider: Provider,
    readonly address: Hex,
    readonly settings: Settings,
  ) {}

  /** The highest block that the node has shown so far. */
  get highestBlock(): number {
    return this.#highestBlock;
  }

  async request(method: string, ...params: unknown[]): Promise<unknown> {
    return within(this.settings.requestTimeoutMs, method, this.provider.request({ method, params }));
  }

  backOff(attempt: number): Promise<void> {
    return sleep(Math.min(this.settings.retryDelayMs * 2 ** attempt, longestBackoffMs));
  }

  /** Tries a read again after a network error. */
  async retrying<Result>(read: () => Promise<Result>): Promise<Result> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await read();
      } catch (error) {
        if (attempt === this.settings.maxRetries || faultOf(error) !== "unknown") throw error;
      }
      await this.backOff(attempt);
    }
  }

  async chainId(): Promise<number> {
    this.#chainId ??= Number(await this.#quantity("eth_chainId"));
    return this.#chainId;
  }

  /** The first nonce that is unused at a block, or that the node's pool does not hold either. */
  async nonceAt(block: number | "latest" | "pending"): Promise<number> {
    return Number(
      await this.#quantity(
        "eth_getTransactionCount",
        this.address,
        typeof block === "string" ? block : quantity(block),
      ),
    );
  }

  /** The latest block that has enough confirmations. */
  async finalBlock(): Promise<number> {
    return Math.max(0, Number(await this.#quantity("eth_blockNumber")) - this.settings.confirmations + 1);
  }

  /** Those of the latest block, and the going tip unless one is given. */
  async market(givenTip?: bigint): Promise<{ baseFee: bigint; tip: bigint; gasLimit: bigint }> {
    const block = Object(await this.request("eth_getBlockByNumber", "latest", false));
    const baseFee = parseQuantity(block.baseFeePerGas, "the EIP-1559 base fee");
    this.#highestBlock = Math.max(this.#highestBlock, Number(block.number) || 0);
    const tip =
      givenTip ??
      (await this.#quantity("eth_maxPriorityFeePerGas")
        .catch(() => this.#recentTip())
        .catch(async () => most(0n, (await this.#quantity("eth_gasPrice")) - baseFee)));
    return { baseFee, tip, gasLimit: parseQuantity(block.gasLimit ?? quantity(2n ** 64n), "the gas limit") };
  }

  /** Against the pending state, since it may depend on a transaction that is not mined yet. */
  async estimate({ to, value, data }: Call): Promise<bigint> {
    const call = { from: this.address, ...(to && { to }), value: quantity(value), data };
    return this.#quantity("eth_estimateGas", call, "pending").catch((error) => {
      // Some nodes have no pending state.
      if (faultOf(error) === "revert" || faultOf(error) === "funds") throw error;
      return this.#quantity("eth_estimateGas", call);
    });
  }

  /** Undefined also for one from a block that is not final, or no longer in the chain. */
  async finalReceiptOf(hash: Hex, finalBlock: number): Promise<Receipt | undefined> {
    const receipt = (await this.request("eth_getTransactionReceipt", hash)) as Receipt | null;
    if (!receipt?.blockNumber || Number(receipt.blockNumber) > finalBlock) return undefined;
    const block = Object(
      await this.request("eth_getBlockByNumber", quantity(Number(receipt.blockNumber)), false),
    );
    return block.transactions?.includes(hash) ? receipt : undefined;
  }

  async isKnown(hash: Hex): Promise<boolean> {
    return Boolean(await this.request("eth_getTransactionByHash", hash));
  }

  /**
   * The transaction that used a nonce, read from a final block, or undefined if none is seen. A missing
   * receipt would prove nothing, since a node may index late.
   */
  async userOf(nonce: number): Promise<MinedTransaction | undefined> {
    let used = await this.finalBlock();
    if ((await this.nonceAt(used)) <= nonce) return undefined;
    // Backwards in growing steps, since most nodes keep only recent state, and then by halves.
    let unused = -1;
    for (let step = 1; used - unused > 1; step *= 2) {
      const block = Math.max(used - step, Math.ceil((unused + used - 1) / 2));
      if ((await this.nonceAt(block)) > nonce) used = block;
      else unused = block;
    }
    const { transactions } = Object(await this.request("eth_getBlockByNumber", quantity(used), true));
    if (!Array.isArray(transactions))
      throw evmError("ERR_RPC", `the node gave no transactions for block ${used}`);
    const user = transactions.find(
      (each) => each?.from?.toLowerCase() === this.address && Number(each.nonce) === nonce,
    );
    if (user === undefined) return undefined;
    return {
      hash: user.hash.toLowerCase(),
      block: used,
      to: user.to?.toLowerCase(),
      value: BigInt(user.value),
      data: (user.input ?? user.data).toLowerCase(),
      maxFeePerGas: BigInt(user.maxFeePerGas ?? user.gasPrice),
      maxPriorityFeePerGas: BigInt(user.maxPriorityFeePerGas ?? user.gasPrice),
    };
  }

  /** The median of the last blocks' median tips. Empty blocks report 0, and say nothing. */
  async #recentTip(): Promise<bigint> {
    const { reward } = Object(await this.request("eth_feeHistory", "0xa", "latest", [50]));
    const tips = (reward as unknown[][]).map(([tip]) => parseQuantity(tip, "a tip")).filter(Boolean);
    if (tips.length === 0) throw evmError("ERR_RPC", "the node gave no tips for eth_feeHistory");
    return tips.sort((a, b) => Number(a - b))[tips.length >> 1];
  }

  async #quantity(method: string, ...params: unknown[]): Promise<bigint> {
    return parseQuantity(await this.request(method, ...params), method);
  }
}
