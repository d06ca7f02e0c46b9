// The signer's account as the node sees it.
import { setTimeout as sleep } from "node:timers/promises";
import type { Hex } from "../bytes";
import { evmError } from "../errors";
import { faultOf } from "../rpc/faults";
import { type Provider, parseQuantity, quantity, within } from "../rpc/provider";
import type { Receipt } from "../rpc/receipt";
import { capped, type Fees } from "./fees";
import type { Settings } from "./settings";

/** What a transaction does. */
export interface Call {
  to: Hex | undefined;
  value: bigint;
  data: Hex;
}

export const transferGas = 21_000n;
const longestBackoffMs = 30_000;

export class Account {
  #chainId: number | undefined;

  constructor(
    readonly provider: Provider,
    readonly address: Hex,
    readonly settings: Settings,
  ) {}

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
  async nonceAt(block: number | "pending"): Promise<number> {
    return Number(
      await this.#quantity(
        "eth_getTransactionCount",
        this.address,
        block === "pending" ? block : quantity(block),
      ),
    );
  }

  /** The latest block that has enough confirmations. */
  async finalBlock(): Promise<number> {
    return Math.max(0, Number(await this.#quantity("eth_blockNumber")) - this.settings.confirmations + 1);
  }

  /** Twice the base fee outlasts five full blocks. */
  async marketFees(): Promise<Fees> {
    const [block, tip] = await Promise.all([
      this.request("eth_getBlockByNumber", "latest", false),
      this.#quantity("eth_maxPriorityFeePerGas"),
    ]);
    const base = parseQuantity(Object(block).baseFeePerGas, "the EIP-1559 base fee");
    return capped({ maxFeePerGas: 2n * base + tip, maxPriorityFeePerGas: tip }, this.settings.maxFeePerGas);
  }

  /** With a fifth to spare for code, whose cost may change before it is mined. */
  async gasFor({ to, value, data }: Call): Promise<bigint> {
    const gas = await this.#quantity("eth_estimateGas", {
      from: this.address,
      ...(to && { to }),
      value: quantity(value),
      data,
    });
    return gas === transferGas ? gas : (gas * 6n) / 5n;
  }

  async receiptOf(hash: Hex): Promise<Receipt | undefined> {
    const receipt = (await this.request("eth_getTransactionReceipt", hash)) as Receipt | null;
    return receipt?.blockNumber ? receipt : undefined;
  }

  async isKnown(hash: Hex): Promise<boolean> {
    return Boolean(await this.request("eth_getTransactionByHash", hash));
  }

  /**
   * The hash of the transaction that used a nonce, read from its block, or undefined if none is seen. A missing
   * receipt would prove nothing, since a node may index late.
   */
  async userOf(nonce: number): Promise<string | undefined> {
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
    return user?.hash?.toLowerCase();
  }

  async #quantity(method: string, ...params: unknown[]): Promise<bigint> {
    return parseQuantity(await this.request(method, ...params), method);
  }
}
