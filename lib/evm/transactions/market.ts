// What gas costs now.
import { evmError } from "../errors";
import { parseQuantity, quantity } from "../rpc/provider";
import type { Account } from "./account";
import { type Fees, least, most } from "./fees";

const gwei = 10n ** 9n;
/** A tip above both this and the base fee is asked for twice. */
const usualTip = 5n * gwei;
/** A higher one must be borne out by the base fee, or by what the last blocks paid. */
const plausibleTip = 200n * gwei;
const freshForMs = 5000;

/** A read that those who wait together share. */
class SharedRead<Value> {
  #latest: { startedAt: number; value: Promise<Value> } | undefined;

  constructor(readonly read: () => Promise<Value>) {}

  /** A value that was asked for at `time` or later. */
  since(time: number): Promise<Value> {
    const now = performance.now();
    if (this.#latest === undefined || this.#latest.startedAt < Math.max(time, now - freshForMs)) {
      this.#latest = { startedAt: now, value: this.read() };
      this.#latest.value.catch(() => {
        this.#latest = undefined;
      });
    }
    return this.#latest.value;
  }
}

export class Market {
  readonly block = new SharedRead(() => this.#latestBlock());
  readonly #tip = new SharedRead(() => this.account.retrying(() => this.#suggestedTip()));
  readonly #secondOpinion = new SharedRead(() =>
    Promise.all([this.#suggestedTip().catch(() => undefined), this.#recentTip().catch(() => 0n)]),
  );

  constructor(readonly account: Account) {}

  /** Twice the base fee outlasts five full blocks. */
  async fees(since: number, givenTip?: bigint): Promise<Fees> {
    const { baseFee } = await this.block.since(since);
    const tip = givenTip ?? (await this.#boundedTip(since, baseFee));
    return { maxFeePerGas: 2n * baseFee + tip, maxPriorityFeePerGas: tip };
  }

  async #latestBlock(): Promise<{ baseFee: bigint; gasLimit: bigint }> {
    const { baseFeePerGas, gasLimit } = await this.account.retrying(async () => {
      const block = await this.account.request("eth_getBlockByNumber", "latest", false);
      if (typeof block === "object" && block !== null) return block as Record<string, unknown>;
      throw evmError("ERR_RPC", "the node gave no latest block");
    });
    if (baseFeePerGas === undefined || baseFeePerGas === null)
      throw evmError("ERR_RPC", "the chain has no EIP-1559 base fee, and only such transactions are sent");
    return {
      baseFee: parseQuantity(baseFeePerGas, "the EIP-1559 base fee"),
      gasLimit: parseQuantity(gasLimit ?? quantity(2n ** 64n), "the gas limit"),
    };
  }

  /** Unlike the rest of the fee cap, a tip is paid in full, so one reply does not decide a high one. */
  async #boundedTip(since: number, baseFee: bigint): Promise<bigint> {
    const tip = await this.#tip.since(since);
    if (tip <= most(usualTip, baseFee)) return tip;
    const [again = tip, paid] = await this.#secondOpinion.since(since);
    return least(least(tip, again), most(plausibleTip, 4n * most(baseFee, paid)));
  }

  #suggestedTip(): Promise<bigint> {
    return this.account
      .quantity("eth_maxPriorityFeePerGas")
      .catch(() => this.#recentTip())
      .catch(async () => {
        const { baseFee } = await this.block.since(0);
        return most(0n, (await this.account.quantity("eth_gasPrice")) - baseFee);
      });
  }

  /** The median of the last blocks' median tips. Empty blocks report 0, and say nothing. */
  async #recentTip(): Promise<bigint> {
    const { reward } = Object(await this.account.request("eth_feeHistory", "0xa", "latest", [50]));
    const tips = (reward as unknown[][]).map(([tip]) => parseQuantity(tip, "a tip")).filter(Boolean);
    if (tips.length === 0) throw evmError("ERR_RPC", "the node gave no tips for eth_feeHistory");
    return tips.sort((a, b) => Number(a - b))[tips.length >> 1];
  }
}
