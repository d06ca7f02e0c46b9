// A chain of one account, with all that makes a payment hard to follow: reorganisations, replicas that lag by method
// or are on a fork, heights that lie, a transport that retries, and a wallet that acts between any two requests.
import { keccak256, TransactionManager } from "strcell/evm";
import { afterEach, beforeEach, vi } from "vitest";

export const toHex = (integer) => `0x${integer.toString(16)}`;
export const rpcError = (message, code = -32000) => Object.assign(new Error(message), { code });
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export const signer = {
  address: `0x${"aa".repeat(20)}`,
  signTransaction: (tx) =>
    Buffer.from(JSON.stringify(tx, (_, value) => (typeof value === "bigint" ? toHex(value) : value))),
};

export const payee = `0x${"bb".repeat(20)}`;
const fees = ["maxFeePerGas", "maxPriorityFeePerGas"];
const falsehoods = ["nonce too low", "replacement transaction underpriced", "insufficient funds", "502"];

function decode(bytes) {
  const tx = { ...JSON.parse(bytes), from: signer.address, hash: keccak256(bytes).toHex() };
  for (const field of ["value", "gas", ...fees]) tx[field] = Number(tx[field] ?? 0);
  return tx;
}

export class SimulatedChain {
  #made = 0;
  blocks = Array.from({ length: 10 }, () => this.#block([]));
  finalHeight = 9;
  pool = new Map();
  /** Every transaction that was ever in the pool. A dropped or replaced one may come back from another node. */
  seen = [];
  /** How many more times the wallet acts of its own accord. */
  meddlings = 0;
  baseFee = 1e9;
  balance = 10n ** 21n;
  /** Whether a block takes transactions. */
  isMining = true;
  /** The blocks as a replica saw them a while ago, for each method that such a replica serves. */
  #replicas = new Map();

  /** `chance()` gives a number from 0 up to 1. A block is final at `depth`. `isDelegated` is geth's rule for EIP-7702. */
  constructor({ chance = () => 0.5, depth = 3, faultRate = 0, isDelegated = false } = {}) {
    Object.assign(this, { chance, depth, faultRate, isDelegated });
  }

  get mined() {
    return this.blocks.flatMap(({ transactions }) => transactions);
  }

  /** The values that the payee has received. */
  get paid() {
    return this.mined.filter(({ to }) => to === payee).map(({ value }) => value);
  }

  #block(transactions) {
    return { hash: toHex(++this.#made), transactions };
  }

  #faults() {
    return this.chance() < this.faultRate;
  }

  #pick(list) {
    return list[Math.floor(this.chance() * list.length)];
  }

  accept(bytes) {
    const tx = decode(bytes);
    const [old, next] = [this.pool.get(tx.nonce), this.mined.length];
    if (tx.nonce < next) throw rpcError("nonce too low");
    if (old?.hash === tx.hash) throw rpcError("already known");
    if (old && fees.some((fee) => 10 * tx[fee] < 11 * old[fee]))
      throw rpcError("replacement transaction underpriced");
    if (this.isDelegated && tx.nonce > next)
      throw rpcError("in-flight transaction limit reached for delegated accounts");
    this.pool.set(tx.nonce, tx);
    this.seen.push(tx);
    return tx.hash;
  }

  /** As the owner's wallet would, with fees that replace the manager's. Without a value, it cancels. */
  sendAsOwner(nonce, value = 0, changes = {}) {
    const dear = { gas: 21_000, maxFeePerGas: 1e12 + this.seen.length, maxPriorityFeePerGas: 1e11 };
    const to = value ? payee : signer.address;
    return this.accept(signer.signTransaction({ nonce, to, value, ...dear, isOwners: true, ...changes }));
  }

  /** Takes back the last block, unless it is final, and gives its transactions. */
  reorganise() {
    return this.blocks.length - 1 > this.finalHeight ? this.blocks.pop().transactions : [];
  }

  step() {
    if (this.#faults()) {
      const methods = Object.keys(this.#replies([], [])).filter(() => this.#faults());
      this.#replicas = new Map(methods.map((method) => [method, [...this.blocks]]));
    }
    while (this.#faults()) for (const tx of this.reorganise()) this.pool.set(tx.nonce, tx);
    const revived = this.#pick(this.seen);
    if (this.#faults() && revived?.nonce >= this.mined.length) this.pool.set(revived.nonce, revived);
    if (this.#faults()) this.pool.delete(this.mined.length);
    const taken = [];
    for (let nonce = this.mined.length; this.isMining && !this.#faults(); nonce++) {
      if (!(this.pool.get(nonce)?.maxFeePerGas >= this.baseFee)) break;
      taken.push(this.pool.get(nonce));
      this.pool.delete(nonce);
    }
    this.blocks.push(this.#block(taken));
    this.finalHeight = Math.max(this.finalHeight, this.blocks.length - this.depth);
  }

  /** The wallet speeds up or cancels what is pending, or makes a payment of 1 like one of the manager's. */
  #meddle(rate) {
    if (this.meddlings === 0 || this.chance() >= rate) return;
    let nonce = this.mined.length;
    const pending = this.pool.get(nonce);
    while (this.pool.has(nonce)) nonce++;
    const ways = pending && !pending.isOwners ? [[pending.nonce, pending.value], [pending.nonce]] : [];
    if (!this.isDelegated || !pending) ways.push([nonce, 1]);
    if (ways.length === 0) return;
    this.meddlings--;
    this.sendAsOwner(...this.#pick(ways));
    for (let blocks = this.#pick([0, 0, 1, this.depth + 2]); blocks > 0; blocks--) this.step();
  }

  async request({ method, params }) {
    if (this.#faults()) await sleep(3000 * this.chance());
    this.#meddle(method === "eth_sendRawTransaction" ? 0.1 : 0.005);
    if (this.#faults() && this.#faults()) throw new Error("socket hang up");
    if (method === "eth_sendRawTransaction") return this.#broadcast(Buffer.from(params[0].slice(2), "hex"));
    const old = this.#replicas.get(method);
    // A replica may be on a fork, but not for so long that the other branch is final.
    const forkedAt = old?.findIndex((block, at) => at <= this.finalHeight && block !== this.blocks[at]);
    return this.#replies(params, forkedAt >= 0 ? old.slice(0, forkedAt) : (old ?? this.blocks))[method]();
  }

  #broadcast(bytes) {
    if (this.#faults() && this.#faults()) throw rpcError(this.#pick(falsehoods));
    const hash = this.accept(bytes);
    if (!this.#faults()) return hash;
    if (this.chance() < 0.6) throw rpcError(this.#pick(falsehoods));
    this.#meddle(0.7);
    return this.accept(bytes);
  }

  #replies([first, second], blocks) {
    const pool = blocks === this.blocks ? this.pool : new Map();
    const head = blocks.length - 1;
    const heightOf = (tag) =>
      tag === "finalized" ? Math.min(head, this.finalHeight) : tag.startsWith("0x") ? Number(tag) : head;
    const lie = () => (this.#faults() && this.#faults() ? this.#pick([1, 2, 1000]) : 0);
    const isAsked = ({ hash }) => hash === first;
    const holder = () => blocks.findIndex(({ transactions }) => transactions.some(isAsked));
    return {
      eth_chainId: () => "0x1",
      eth_estimateGas: () => "0x5208",
      eth_getBalance: () => toHex(this.balance),
      eth_maxPriorityFeePerGas: () => toHex(this.#faults() ? 3e9 : 1e9),
      eth_blockNumber: () => toHex(head + lie()),
      eth_getTransactionByHash: () => holder() >= 0 || [...pool.values()].some(isAsked) || null,
      eth_getTransactionReceipt: (at = holder()) =>
        at < 0
          ? null
          : { transactionHash: first, blockNumber: toHex(at), blockHash: blocks[at].hash, status: "0x1" },
      eth_getTransactionCount: () => {
        if (heightOf(second) > head) throw rpcError("header not found");
        let count = 0;
        for (let at = heightOf(second); at >= 0; at--) count += blocks[at].transactions.length;
        while (second === "pending" && pool.has(count)) count++;
        return toHex(count);
      },
      eth_getBlockByNumber: (block = blocks[heightOf(first)]) =>
        block === undefined
          ? null
          : {
              number: toHex(heightOf(first)),
              hash: block.hash,
              baseFeePerGas: toHex(this.baseFee),
              transactions: block.transactions.map((tx) => (second ? tx : tx.hash)),
            },
    };
  }
}

/** Time passes as fast as timers can fire, so the tests run with the manager's default intervals. */
export function useSimulatedTime() {
  let isRunning = false;
  let running = null;
  beforeEach(() => {
    vi.useFakeTimers({
      toFake: ["setTimeout", "clearTimeout", "setInterval", "clearInterval", "performance"],
    });
    isRunning = true;
    running = (async () => {
      while (isRunning) await vi.advanceTimersToNextTimerAsync();
    })();
  });
  afterEach(async () => {
    isRunning = false;
    await running;
    vi.useRealTimers();
  });
}

export async function until(condition) {
  while (!condition()) await sleep(100);
}

/**
 * A manager on a chain with no faults of its own, which has a block every 12 s. `onSend({ tx, count, forward })`
 * answers each broadcast in the chain's place, and `onRead({ method, params, forward })` every other request.
 */
export function simulate({
  onSend = ({ forward }) => forward(),
  onRead = ({ forward }) => forward(),
  onSign = () => {},
  chain = new SimulatedChain(),
  ...options
} = {}) {
  const [sent, calls, managers] = [[], [], []];
  const provider = {
    async request({ method, params }) {
      calls.push(method);
      const forward = () => chain.request({ method, params });
      if (method !== "eth_sendRawTransaction") return onRead({ method, params, forward });
      const tx = decode(Buffer.from(params[0].slice(2), "hex"));
      return onSend({ tx, count: sent.push(tx), forward });
    },
  };
  const watched = {
    ...signer,
    async signTransaction(tx) {
      await onSign(tx);
      return signer.signTransaction(tx);
    },
  };
  /** A new manager. The one before never hears from the node again. */
  function restart(changed = {}) {
    const request = (call) => (managers.at(-1) === manager ? provider.request(call) : new Promise(() => {}));
    const manager = new TransactionManager({ request }, watched, { ...options, ...changed });
    managers.push(manager);
    return manager;
  }
  setInterval(() => chain.step(), 12_000);
  const manager = restart();
  return {
    chain,
    sent,
    calls,
    manager,
    restart,
    pay: (value, more) => manager.send({ to: payee, value, ...more }),
  };
}

export const outcomeOf = async (sending) => (await sending).wait();
export const statusOf = async (sending) => (await outcomeOf(sending)).status;
export const statusesOf = (sendings) => Promise.all(sendings.map(statusOf));
