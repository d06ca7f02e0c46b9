// The signer's account as the node sees it.
import { setTimeout as sleep } from "node:timers/promises";
import type { Hex } from "../bytes";
import { faultOf } from "../rpc/faults";
import { type Provider, parseQuantity, quantity, within } from "../rpc/provider";
import { Throttle } from "../rpc/throttle";
import type { Settings } from "./settings";

/** What a transaction does. */
export interface Call {
  to: Hex | undefined;
  value: bigint;
  data: Hex;
}

const longestBackoffMs = 30_000;

export class Account {
  readonly #throttle: Throttle;
  #chainId: number | undefined;

  constructor(
    readonly provider: Provider,
    readonly address: Hex,
    readonly settings: Settings,
  ) {
    this.#throttle = new Throttle(settings.requestTimeoutMs);
  }

  request(method: string, ...params: unknown[]): Promise<unknown> {
    return this.#throttle.run(() =>
      within(this.settings.requestTimeoutMs, method, this.provider.request({ method, params })),
    );
  }

  async quantity(method: string, ...params: unknown[]): Promise<bigint> {
    return parseQuantity(await this.request(method, ...params), method);
  }

  /** Polls must leave a node that limits its rate some room for sends. */
  awaitPoll(): Promise<void> {
    return sleep(Math.max(this.settings.pollIntervalMs, this.#throttle.isTight ? 1000 : 0));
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

  /** Whether `ask` says yes now or after a pause, for a replica that lags. It rejects if the node does not answer. */
  async askingTwice(ask: () => Promise<boolean>): Promise<boolean> {
    if (await this.retrying(ask)) return true;
    await this.backOff(0);
    return this.retrying(ask);
  }

  async chainId(): Promise<number> {
    this.#chainId ??= Number(await this.retrying(() => this.quantity("eth_chainId")));
    return this.#chainId;
  }

  /** The first nonce that is unused at a block, or that the node's pool does not hold either. */
  async nonceAt(block: number | "latest" | "pending"): Promise<number> {
    const tag = typeof block === "string" ? block : quantity(block);
    return Number(await this.quantity("eth_getTransactionCount", this.address, tag));
  }

  /** Against the pending state, since it may depend on a transaction that is not mined yet. */
  async estimate({ to, value, data }: Call): Promise<bigint> {
    const call = { from: this.address, ...(to && { to }), value: quantity(value), data };
    return this.quantity("eth_estimateGas", call, "pending").catch((error) => {
      // Some nodes have no pending state.
      if (["revert", "funds", "limited"].includes(faultOf(error))) throw error;
      return this.quantity("eth_estimateGas", call);
    });
  }

  async isKnown(hash: Hex): Promise<boolean> {
    return Boolean(await this.request("eth_getTransactionByHash", hash));
  }
}
