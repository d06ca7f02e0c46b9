// What a manager may cost in requests, and in fees when a node's reply is false.
import { expect, test } from "vitest";
import {
  rpcError,
  SimulatedChain,
  simulate,
  sleep,
  statusesOf,
  statusOf,
  toHex,
  useSimulatedTime,
} from "../support/simulated-chain";

useSimulatedTime();
const many = (count, pay) => Promise.all(Array.from({ length: count }, () => pay(1)));

test("100 recorded sends that wait through ten rebroadcasts take under 12 requests each", async () => {
  const { calls, pay, chain } = simulate({ onSigned() {} });
  chain.isMining = false;
  const pending = await many(100, pay);
  await sleep(110_000);
  chain.isMining = true;
  expect(await statusesOf(pending)).toEqual(Array(100).fill("confirmed"));
  expect(calls.length / 100).toBeLessThan(12);
});

test.each([1, 50])("while %i wait for a final block, a poll is two requests", async (count) => {
  const { calls, pay } = simulate({ chain: new SimulatedChain({ depth: 70 }) });
  await Promise.all((await many(count, pay)).map((each) => each.mined()));
  await sleep(500);
  calls.length = 0;
  await sleep(100_000);
  expect(calls).toHaveLength(200);
});

test("a pool that loses 50 sends gets them all again at once", async () => {
  const { chain, pay } = simulate();
  await many(50, pay);
  chain.pool.clear();
  await sleep(12_500);
  expect(chain.paid).toHaveLength(50);
});

test.each([
  ["-32005", rpcError("limit exceeded", -32005)],
  ["HTTP 429", new Error("HTTP request failed.", { cause: { status: 429 } })],
])("at a node that answers %s, every send gets through in under 12 requests", async (_, error) => {
  const served = [];
  const limited = ({ forward }) => {
    if (performance.now() - served.at(-25) < 1000) throw error;
    served.push(performance.now());
    return forward();
  };
  const { calls, pay } = simulate({ onSend: limited, onRead: limited });
  expect(await statusesOf(await many(60, pay))).toEqual(Array(60).fill("confirmed"));
  expect(calls.length / 60).toBeLessThan(12);
  expect(calls.length).toBeGreaterThan(served.length);
});

test("a node that serves nothing fails a send after a few requests", async () => {
  const { calls, pay } = simulate({ onRead: () => Promise.reject(rpcError("Too Many Requests", 429)) });
  await expect(pay(1)).rejects.toThrow("Too Many Requests");
  expect(calls.length).toBeLessThan(12);
});

test.each([
  [1, {}, "confirmed", 1],
  [2, {}, "timeout", 0],
  [2, { maxNonceGap: 100 }, "confirmed", 101],
])(
  "%i false pending nonces of 100, with %o, end as %s after %i transactions",
  async (count, options, status, mined) => {
    let lies = count;
    const onRead = ({ method, params, forward }) =>
      method === "eth_getTransactionCount" && params[1] === "pending" && lies-- > 0 ? toHex(100) : forward();
    const { chain, pay } = simulate({ onRead, ...options });
    expect([await statusOf(pay(1)), chain.mined.length]).toEqual([status, mined]);
  },
);

test.each([
  ["one false tip", { lies: 1 }, 1],
  ["a tip that stays false", {}, 200],
  ["a spike in the base fee", { tip: 900, baseFee: 400 }, 900],
  ["a spike in the tips that were paid", { tip: 900, paid: 500 }, 900],
])("%s", async (_, { tip = 100_000, lies = Infinity, baseFee = 1, paid = 1 }, offered) => {
  let told = 0;
  const onRead = ({ method, forward }) => {
    if (method === "eth_feeHistory") return { reward: [[toHex(paid * 1e9)]] };
    return method === "eth_maxPriorityFeePerGas" && told++ < lies ? toHex(tip * 1e9) : forward();
  };
  const { chain, sent, pay } = simulate({ onRead });
  chain.baseFee = baseFee * 1e9;
  await Promise.all([pay(1), pay(1, { maxPriorityFeePerGas: 5000e9 })]);
  expect(sent.map((tx) => tx.maxPriorityFeePerGas / 1e9)).toEqual([offered, 5000]);
});

test.each([
  [{ eth_feeHistory: { reward: [[toHex(2e9)], ["0x0"]] } }, 2e9],
  [{ eth_gasPrice: toHex(4e9) }, 3e9],
])("a node that suggests no tip is asked %o", async (replies, tip) => {
  const onRead = ({ method, forward }) =>
    replies[method] ?? (/Priority|History/.test(method) ? Promise.reject(rpcError("no", -32601)) : forward());
  const { pay, sent } = simulate({ onRead });
  await pay(1);
  expect(sent[0].maxPriorityFeePerGas).toBe(tip);
});

test("each of concurrent sends is estimated after those before it", async () => {
  const onRead = ({ method, forward }) =>
    method === "eth_estimateGas" ? toHex(50_000 * (sent.length + 1)) : forward();
  const { pay, sent } = simulate({ onRead });
  await many(3, pay);
  expect(sent.map(({ gas }) => gas)).toEqual([60_000, 120_000, 180_000]);
});

test("a chain without EIP-1559 is refused", async () => {
  const onRead = ({ params, forward }) => (params[0] === "latest" ? { number: "0x1" } : forward());
  await expect(simulate({ onRead }).pay(1)).rejects.toThrow("no EIP-1559");
});
