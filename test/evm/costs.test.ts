// What a manager may cost in requests, and in fees when a node's reply is false.
import { setTimeout as sleep } from "node:timers/promises";
import { TransactionManager } from "strcell/evm";
import { toHex } from "viem";
import { expect, test, vi } from "vitest";
import { quick, rpcError, statusOf } from "../support/sending";
import { payee, quietChain, signer } from "../support/simulated-chain";

/** `answer(call, forward)` stands before a chain with no faults. */
function scene(answer = (_, forward) => forward(), options = {}) {
  const chain = quietChain();
  const calls = [];
  const provider = {
    async request(call) {
      calls.push(call.method);
      return answer(call, () => chain.request(call));
    },
  };
  const manager = new TransactionManager(provider, signer, { ...quick, ...options });
  const pay = (count = 1) =>
    Promise.all(Array.from({ length: count }, () => manager.send({ to: payee, value: 1 })));
  async function mineUntilDone(sending) {
    const miner = setInterval(() => chain.step(), 20);
    return Promise.all((await sending).map(statusOf)).finally(() => clearInterval(miner));
  }
  return { chain, calls, manager, pay, mineUntilDone };
}

const isPendingCount = ({ method, params }) =>
  method === "eth_getTransactionCount" && params[1] === "pending";

test("100 sends that wait through ten rebroadcasts take under 12 requests each", async () => {
  const { calls, pay, mineUntilDone } = scene(undefined, { rebroadcastIntervalMs: 100 });
  const pending = await pay(100);
  await sleep(1100);
  expect(await mineUntilDone(pending)).toEqual(Array(100).fill("confirmed"));
  expect(calls.length / 100).toBeLessThan(12);
});

test("a pool that loses 50 sends gets them all again", async () => {
  const { chain, pay, mineUntilDone } = scene(undefined, { rebroadcastIntervalMs: 500, timeoutMs: 15_000 });
  const pending = await pay(50);
  chain.pool.clear();
  expect(await mineUntilDone(pending)).toEqual(Array(50).fill("confirmed"));
});

test.concurrent.each([
  ["-32005", rpcError("limit exceeded", -32005)],
  ["HTTP 429", new Error("HTTP request failed.", { cause: { status: 429 } })],
])("at a node that answers %s, every send gets through in under 12 requests", async (_, error) => {
  const served = [];
  const limited = (_, forward) => {
    if (performance.now() - served.at(-25) < 200) throw error;
    served.push(performance.now());
    return forward();
  };
  const { calls, pay, mineUntilDone } = scene(limited);
  expect(await mineUntilDone(pay(60))).toEqual(Array(60).fill("confirmed"));
  expect(calls.length / 60).toBeLessThan(12);
  expect(calls.length).toBeGreaterThan(served.length);
});

test("a node that serves nothing fails a send after a few requests", async () => {
  const { calls, pay } = scene(() => Promise.reject(rpcError("Too Many Requests", 429)), {
    requestTimeoutMs: 600,
  });
  await expect(pay()).rejects.toThrow("Too Many Requests");
  expect(calls.length).toBeLessThan(5);
});

test.each([
  [1, {}, "confirmed", 1],
  [2, { timeoutMs: 300 }, "timeout", 0],
  [1, { maxNonceGap: 100 }, "confirmed", 101],
])(
  "%i false pending nonces of 100, with %o, end as %s after %i transactions",
  async (count, options, status, mined) => {
    let lies = count;
    const answer = (call, forward) => (isPendingCount(call) && lies-- > 0 ? toHex(100) : forward());
    const { chain, pay, mineUntilDone } = scene(answer, options);
    expect([await mineUntilDone(pay()), chain.mined.length]).toEqual([[status], mined]);
  },
);

test.each([
  ["one false tip", { lies: 1 }, 1],
  ["a tip that stays false", {}, 200],
  ["a spike in the base fee", { tip: 900, baseFee: 400 }, 900],
  ["a spike in the tips that were paid", { tip: 900, paid: 500 }, 900],
])("%s", async (_, { tip = 100_000, lies = Infinity, baseFee = 1, paid = 1 }, offered) => {
  let told = 0;
  const answer = ({ method }, forward) => {
    if (method === "eth_feeHistory") return { reward: [[toHex(paid * 1e9)]] };
    return method === "eth_maxPriorityFeePerGas" && told++ < lies ? toHex(tip * 1e9) : forward();
  };
  const { chain, manager, pay, mineUntilDone } = scene(answer);
  chain.baseFee = baseFee * 1e9;
  await mineUntilDone([...(await pay()), manager.send({ to: payee, maxPriorityFeePerGas: 5000e9 })]);
  expect(chain.mined.map((tx) => Math.round(tx.maxPriorityFeePerGas / 1e9))).toEqual([offered, 5000]);
});

test("each of concurrent sends is estimated after those before it", async () => {
  const answer = ({ method }, forward) =>
    method === "eth_estimateGas" ? toHex(50_000 * (world.chain.seen.length + 1)) : forward();
  const world = scene(answer);
  await world.mineUntilDone(world.pay(3));
  expect(world.chain.mined.map(({ gas }) => Number(gas))).toEqual([60_000, 120_000, 180_000]);
});

test("all that are under the base fee are bumped together", async () => {
  const { chain, pay, mineUntilDone } = scene();
  const pending = await pay(20);
  chain.baseFee = 50e9;
  await vi.waitUntil(() => chain.seen.length === 40, 20_000);
  await mineUntilDone(pending);
  expect(chain.mined.filter(({ maxFeePerGas }) => maxFeePerGas > 100e9)).toHaveLength(20);
});

test("a chain without EIP-1559 is refused at the first reply", async () => {
  const { calls, pay } = scene(({ method }, forward) =>
    method === "eth_getBlockByNumber" ? { number: "0x1" } : forward(),
  );
  await expect(pay()).rejects.toThrow("no EIP-1559");
  expect(calls.filter((method) => method === "eth_getBlockByNumber")).toHaveLength(1);
});
