// A chain of one account, with all that makes a payment hard to follow: heights that fall or lie, reorganisations,
// replicas that lag by method, a transport that retries, and a wallet and a script that act between any two requests.
import { keccak256 } from "strcell/evm";
import { toHex } from "viem";
import { rpcError } from "./sending";

export const signer = {
  address: `0x${"aa".repeat(20)}`,
  signTransaction: (tx) =>
    Buffer.from(JSON.stringify(tx, (_, value) => (typeof value === "bigint" ? toHex(value) : value))),
};

export const payee = `0x${"bb".repeat(20)}`;
const fees = ["maxFeePerGas", "maxPriorityFeePerGas"];

export class SimulatedChain {
  blocks = Array.from({ length: 50 }, () => []);
  pool = new Map();
  /** Every transaction that was ever in the pool. A dropped or replaced one may come back from another node. */
  seen = [];
  /** How many more times the wallet or the script acts. */
  meddlings = 0;
  baseFee = 1e9;
  requests = 0;
  #canReorganiseDownTo = 1;
  #lagging = new Set();

  /** `chance()` gives a number from 0 up to 1. Reorganisations are shallower than `depth`. */
  constructor(chance, { depth = 1, faultRate = 0.25 } = {}) {
    Object.assign(this, { chance, depth, faultRate });
  }

  get mined() {
    return this.blocks.flat();
  }

  #faults() {
    return this.chance() < this.faultRate;
  }

  #pick(list) {
    return list[Math.floor(this.chance() * list.length)];
  }

  accept(bytes, isOwners = false) {
    const tx = { ...JSON.parse(bytes), from: signer.address, hash: keccak256(bytes).toHex(), isOwners };
    const old = this.pool.get(tx.nonce);
    if (tx.nonce < this.mined.length) throw rpcError("nonce too low");
    if (old?.hash === tx.hash) throw rpcError("already known");
    if (old && fees.some((fee) => 10n * BigInt(tx[fee]) < 11n * BigInt(old[fee])))
      throw rpcError("replacement transaction underpriced");
    this.pool.set(tx.nonce, tx);
    this.seen.push(tx);
    return tx.hash;
  }

  step() {
    if (this.#faults() && this.blocks.length > this.#canReorganiseDownTo)
      for (const tx of this.blocks.pop()) this.pool.set(tx.nonce, tx);
    if (this.#faults() && this.mined.length === 0) [this.blocks, this.#canReorganiseDownTo] = [[[]], 1];
    // The owner's are never lost. If they were, one could come back after an equal payment, and pass for its speed-up.
    const isLoose = (nonce) => nonce >= this.mined.length && !this.pool.get(nonce)?.isOwners;
    const revived = this.#pick(this.seen);
    if (this.#faults() && revived && isLoose(revived.nonce)) this.pool.set(revived.nonce, revived);
    if (this.#faults() && isLoose(this.mined.length)) this.pool.delete(this.mined.length);
    const block = [];
    for (let nonce = this.mined.length; this.pool.has(nonce) && !this.#faults(); nonce++) {
      block.push(this.pool.get(nonce));
      this.pool.delete(nonce);
    }
    this.blocks.push(block);
    this.#canReorganiseDownTo = Math.max(this.#canReorganiseDownTo, this.blocks.length - this.depth + 1);
    if (this.#faults()) this.#lagging = new Set(Object.keys(this.#replies([])).filter(() => this.#faults()));
  }

  /** The wallet speeds up or cancels what is pending, or the script makes the payment of 1 at a fresh nonce. */
  #meddle(rate) {
    if (this.meddlings === 0 || this.chance() >= rate) return;
    const { from, hash, isOwners, ...tx } = this.#pick([...this.pool.values()]) ?? { isOwners: true };
    const dear = { maxFeePerGas: BigInt(1e12 + this.seen.length), maxPriorityFeePerGas: 10n ** 11n };
    let nonce = this.mined.length;
    while (this.pool.has(nonce)) nonce++;
    // Equal payments at one nonce have the same speed-up, so nothing could tell whose it is.
    const isShared = this.seen.some(
      (each) => each.nonce === tx.nonce && each.value === tx.value && each.gas !== tx.gas,
    );
    const choices = [
      !isOwners && !isShared && tx,
      !isOwners && { ...tx, to: from, value: 0n },
      !this.seen.some((each) => each.nonce === nonce) && {
        nonce,
        to: payee,
        value: 1n,
        data: "0x",
        gas: 21_000n,
      },
    ];
    const choice = this.#pick(choices);
    if (!choice) return;
    this.meddlings--;
    this.accept(signer.signTransaction({ ...choice, ...dear }), true);
    for (let blocks = this.#pick([0, 0, 1, this.depth + 2]); blocks > 0; blocks--) this.step();
  }

  async request({ method, params }) {
    this.requests++;
    if (this.chance() < 0.3) await new Promise(setImmediate);
    this.#meddle(method === "eth_sendRawTransaction" ? 0.15 : 0.02);
    if (this.#faults() && this.#faults()) throw new Error("socket hang up");
    if (method === "eth_sendRawTransaction") return this.#broadcast(Buffer.from(params[0].slice(2), "hex"));
    return this.#replies(params, this.#lagging.has(method))[method]();
  }

  #broadcast(bytes) {
    const { nonce, to } = JSON.parse(bytes);
    const hash = this.accept(bytes);
    if (!this.#faults()) return hash;
    const falsehoods =
      to === payee && nonce % 2 ? ["nonce too low", "replacement transaction underpriced"] : [];
    const way = this.#pick(["retry", "retry", "socket hang up", "rejected", ...falsehoods]);
    if (way !== "retry") throw rpcError(way, way === "rejected" ? -32003 : -32000);
    this.#meddle(0.7);
    return this.accept(bytes);
  }

  #replies([first, second], lags = false) {
    const blocks = lags ? this.blocks.slice(0, Math.max(1, this.blocks.length - 6)) : this.blocks;
    const numberOf = (tag) => (tag.startsWith("0x") ? Number(tag) : blocks.length - 1);
    const lie = () => (this.#faults() && this.#faults() ? this.#pick([1, 2, 1000]) : 0);
    const holder = () => blocks.findIndex((block) => block.some(({ hash }) => hash === first));
    return {
      eth_chainId: () => "0x1",
      eth_estimateGas: () => "0x5208",
      eth_maxPriorityFeePerGas: () => toHex(this.#faults() ? 3e9 : 1e9),
      eth_blockNumber: () => toHex(blocks.length - 1 + lie()),
      eth_getTransactionByHash: () =>
        holder() >= 0 || (!lags && [...this.pool.values()].some(({ hash }) => hash === first)) || null,
      eth_getTransactionReceipt: () =>
        holder() < 0 ? null : { transactionHash: first, blockNumber: toHex(holder()), status: "0x1" },
      eth_getTransactionCount: () => {
        if (numberOf(second) >= blocks.length) throw rpcError("header not found");
        let count = blocks.slice(0, numberOf(second) + 1).flat().length;
        while (second === "pending" && !lags && this.pool.has(count)) count++;
        return toHex(count);
      },
      eth_getBlockByNumber: () => {
        const transactions = blocks[numberOf(first)]?.map((tx) => (second ? tx : tx.hash));
        const number = toHex(numberOf(first) + (first === "latest" ? lie() : 0));
        return transactions ? { number, baseFeePerGas: toHex(this.baseFee), transactions } : null;
      },
    };
  }
}

/** A chain with no faults, which mines when it is told to. */
export const quietChain = () => new SimulatedChain(() => 0.5, { faultRate: 0 });
