// The signer's account as the node sees it.
import type { Hex } from "../bytes";
import { evmError } from "../errors";
import { faultOf, messageOf } from "../rpc/faults";
import { type Provider, parseQuantity, quantity, sleep, within } from "../rpc/provider";
import { Throttle } from "../rpc/throttle";
import type { Call } from "./request";
import type { Settings } from "./settings";
import { type Signer, type Terms, type Version, versionOf } from "./signer";

const longestBackoffMs = 30_000;
/** Those of anvil, Hardhat and geth's `--dev`. */
const developmentChains = [31_337, 1337];

export class Account {
  readonly #throttle: Throttle;
  /** 0 until `connect` has succeeded. */
  chainId = 0;

  constructor(
    readonly provider: Provider,
    readonly signer: Signer,
    readonly address: Hex,
    readonly settings: Settings,
  ) {
    this.#throttle = new Throttle(settings.requestTimeoutMs);
  }

  get isInDevelopment(): boolean {
    return developmentChains.includes(this.chainId);
  }

  /** The depth that makes a block final. Undefined leaves that to the node's `finalized` tag. */
  get confirmations(): number | undefined {
    return this.settings.confirmations ?? (this.isInDevelopment ? 1 : undefined);
  }

  /** A transfer of nothing to oneself, which only uses up a nonce. */
  get blankCall(): Call {
    return { to: this.address, value: 0n, data: "0x" };
  }

  /** Learns the chain, and makes sure that a send on it can come to an end. */
  async connect(): Promise<void> {
    if (this.chainId !== 0) return;
    const chainId = Number(
      await this.retrying(() => this.quantity("eth_chainId")).catch((cause) => {
        throw evmError("ERR_RPC", `the node did not name its chain: ${messageOf(cause)}`, { cause });
      }),
    );
    if (this.settings.confirmations === undefined && !developmentChains.includes(chainId))
      await this.retrying(() => this.request("eth_getBlockByNumber", "finalized", false))
        .then((block) => parseQuantity(Object(block).number, "its number"))
        .catch((cause) => {
          const cure = "if it has none, set options.confirmations to the depth that you trust";
          const message = `the node gave no finalized block (${messageOf(cause)}); ${cure}`;
          throw evmError("ERR_RPC", message, { cause, option: "confirmations" });
        });
    this.chainId = chainId;
  }

  async sign(call: Call, nonce: number, terms: Terms): Promise<Version> {
    const { isCancellation, ...prices } = terms;
    const fields = { chainId: this.chainId, nonce, ...(isCancellation ? this.blankCall : call), ...prices };
    return versionOf(await this.signer.signTransaction({ type: "eip1559", ...fields }), terms);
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

  /** Tries a read again after a network error. */
  async retrying<Result>(read: () => Promise<Result>): Promise<Result> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await read();
      } catch (error) {
        if (attempt === this.settings.maxRetries || faultOf(error) !== "unknown") throw error;
      }
      await sleep(Math.min(this.settings.retryDelayMs * 2 ** attempt, longestBackoffMs));
    }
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

  /** Undefined if the node does not say. */
  balanceAt(block: "latest" | "pending"): Promise<bigint | undefined> {
    return this.quantity("eth_getBalance", this.address, block).catch(() => undefined);
  }

  async isKnown(hash: Hex): Promise<boolean> {
    return Boolean(await this.request("eth_getTransactionByHash", hash));
  }
}
