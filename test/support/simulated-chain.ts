// A chain of one account, with replicas that lag, replies that are lost or false, and shallow reorganisations.
import { keccak256 } from "strcell/evm";
import { toHex } from "viem";
import { rpcError } from "./sending";

/** Reorganisations and lags are shallower than this. */
export const safeDepth = 4;

export const signer = {
  address: `0x${"aa".repeat(20)}`,
  signTransaction: (tx) =>
    Buffer.from(JSON.stringify(tx, (_, value) => (typeof value === "bigint" ? toHex(value) : value))),
};

export class SimulatedChain {
  blocks = [[]];
  pool = new Map();
  /** Every transaction that was ever in the pool. A dropped or replaced one may come back from another node. */
  seen = [];
  faultRate = 0.25;
  #canReorganiseDownTo = 1;

  /** `chance()` gives a number from 0 up to 1. */
  constructor(chance) {
    this.chance = chance;
  }

  get mined() {
    return this.blocks.flat();
  }

  #faults() {
    return this.chance() < this.faultRate;
  }

  accept(bytes) {
    const tx = { ...JSON.parse(bytes), from: signer.address, hash: keccak256(bytes).toHex() };
    const old = this.pool.get(tx.nonce);
    if (tx.nonce < this.mined.length) throw rpcError("nonce too low");
    if (old?.hash === tx.hash) throw rpcError("already known");
    if (
      old &&
      ["maxFeePerGas", "maxPriorityFeePerGas"].some((fee) => 10n * BigInt(tx[fee]) < 11n * BigInt(old[fee]))
    )
      throw rpcError("replacement transaction underpriced");
    this.pool.set(tx.nonce, tx);
    this.seen.push(tx);
    return tx.hash;
  }

  step() {
    if (this.#faults() && this.blocks.length > this.#canReorganiseDownTo)
      for (const tx of this.blocks.pop()) this.pool.set(tx.nonce, tx);
    const revived = this.seen[Math.floor(this.chance() * this.seen.length)];
    if (this.#faults() && revived?.nonce >= this.mined.length) this.pool.set(revived.nonce, revived);
    if (this.#faults()) this.pool.delete(this.mined.length);
    const block = [];
    for (let nonce = this.mined.length; this.pool.has(nonce) && !this.#faults(); nonce++) {
      block.push(this.pool.get(nonce));
      this.pool.delete(nonce);
    }
    this.blocks.push(block);
    this.#canReorganiseDownTo = Math.max(this.#canReorganiseDownTo, this.blocks.length - safeDepth + 2);
  }

  async request({ method, params }) {
    if (this.chance() < 0.3) await new Promise(setImmediate);
    if (this.#faults() && this.#faults()) throw new Error("socket hang up");
    if (method !== "eth_sendRawTransaction") return this.#read(method, params);
    const hash = this.accept(Buffer.from(params[0].slice(2), "hex"));
    if (!this.#faults()) return hash;
    const replies = [
      "socket hang up",
      "nonce too low",
      "replacement transaction underpriced",
      "already known",
    ];
    throw rpcError(replies[Math.floor(this.chance() * replies.length)]);
  }

  #read(method, [first, second]) {
    const lags = this.#faults();
    const blocks = lags ? this.blocks.slice(0, Math.max(1, this.blocks.length - 2)) : this.blocks;
    const numberOf = (tag) => (tag.startsWith("0x") ? Number(tag) : blocks.length - 1);
    const holder = blocks.findIndex((block) => block.some(({ hash }) => hash === first));
    const replies = {
      eth_chainId: () => "0x1",
      eth_estimateGas: () => "0x5208",
      eth_maxPriorityFeePerGas: () => toHex(this.chance() < 0.8 ? 1e9 : 3e9),
      eth_blockNumber: () => toHex(blocks.length - 1),
      eth_getTransactionByHash: () =>
        holder >= 0 || (!lags && [...this.pool.values()].some(({ hash }) => hash === first)) || null,
      eth_getTransactionReceipt: () =>
        holder < 0 ? null : { transactionHash: first, blockNumber: toHex(holder), status: "0x1" },
      eth_getTransactionCount: () => {
        if (numberOf(second) >= blocks.length) throw rpcError("header not found");
        let count = blocks.slice(0, numberOf(second) + 1).flat().length;
        while (second === "pending" && !lags && this.pool.has(count)) count++;
        return toHex(count);
      },
      eth_getBlockByNumber: () => {
        const transactions = blocks[numberOf(first)]?.map((tx) => (second ? tx : tx.hash));
        return transactions
          ? { number: toHex(numberOf(first)), baseFeePerGas: toHex(1e9), transactions }
          : null;
      },
    };
    return replies[method]();
  }
}
