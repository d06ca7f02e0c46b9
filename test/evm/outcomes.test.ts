// What a send reports when replies are false or lost, blocks are replaced, and others use the account.
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import {
  outcomeOf,
  rpcError,
  SimulatedChain,
  simulate,
  sleep,
  statusesOf,
  statusOf,
  until,
  useSimulatedTime,
} from "../support/simulated-chain";

useSimulatedTime();
const refuse = (words) => () => Promise.reject(rpcError(words));
const lose = refuse("socket hang up");
const swallow = ({ tx }) => tx.hash;
const takeAnd =
  (reply) =>
  ({ forward }) =>
    forward().then(reply, reply);
const firstOnly = (answer) => (send) => (send.count === 1 ? answer(send) : send.forward());
const distinct = (sent) => new Set(sent.map(({ hash }) => hash)).size;

test.each([
  ["a lost reply", firstOnly(takeAnd(lose))],
  ["a lost request", firstOnly(lose)],
  ["every reply lost", takeAnd(lose)],
  ["a reply that never comes", firstOnly(takeAnd(() => new Promise(() => {})))],
  ["a dropped transaction", firstOnly(swallow)],
  ["'already known'", takeAnd(refuse("already known"))],
  ["a refusal of what the node took", takeAnd(refuse("insufficient funds for gas * price + value"))],
  ["a false 'nonce too low'", firstOnly(refuse("nonce too low"))],
])("after %s, the same bytes confirm once", async (_, onSend) => {
  const { pay, sent, chain } = simulate({ onSend });
  expect([await statusOf(pay(7)), distinct(sent), chain.paid]).toEqual(["confirmed", 1, [7]]);
});

test("a send that a node took does not reject when the retry reaches a stale replica", async () => {
  let staleUntil = 0;
  const { pay, chain } = simulate({
    onSend: firstOnly(
      takeAnd(() => {
        staleUntil = performance.now() + 60_000;
        throw rpcError("insufficient funds for gas * price + value");
      }),
    ),
    onRead: ({ method, forward }) =>
      performance.now() >= staleUntil ? forward() : method === "eth_getTransactionCount" ? "0x0" : null,
  });
  expect([await statusOf(pay(7)), chain.paid]).toEqual(["confirmed", [7]]);
});

test.each([{}, { confirmations: 3 }])(
  "with %o, a block that is replaced decides nothing",
  async (options) => {
    const { pay, chain } = simulate(options);
    const pending = await pay(7);
    expect((await pending.mined()).transactionHash).toBe(pending.hash);
    expect(chain.reorganise()).toHaveLength(1);
    const replacedBy = chain.sendAsOwner(0);
    chain.step();
    expect([await pending.wait(), chain.paid]).toEqual([{ status: "timeout", replacedBy }, []]);
  },
);

test("a payment that a reorganisation drops is sent again, and has the receipt of its new block", async () => {
  const { pay, chain } = simulate();
  const pending = await pay(7);
  const first = await pending.mined();
  chain.reorganise();
  chain.step();
  const { status, receipt } = await pending.wait();
  expect([status, chain.paid]).toEqual(["confirmed", [7]]);
  expect(Number(receipt.blockNumber)).toBeGreaterThan(Number(first.blockNumber));
});

test("a receipt from a replaced block is not believed", async () => {
  let stale = null;
  const onRead = ({ method, forward }) => (method === "eth_getTransactionReceipt" && stale) || forward();
  const { pay, chain } = simulate({ onRead });
  const pending = await pay(7);
  stale = await pending.mined();
  chain.reorganise();
  const replacedBy = chain.sendAsOwner(0);
  expect(await pending.wait()).toEqual({ status: "timeout", replacedBy });
});

test("a send that was outbid and refused keeps its nonce, so it pays once when that comes back", async () => {
  const { pay, chain, sent } = simulate({
    async onSend({ count, forward }) {
      if (count > 1) return forward();
      await forward();
      chain.sendAsOwner(0, 0, { to: `0x${"cc".repeat(20)}` });
      chain.step();
      return forward();
    },
  });
  const pending = await pay(7);
  await sleep(5000);
  chain.reorganise();
  chain.pool.set(0, chain.seen[0]);
  expect([await statusOf(pending), chain.paid]).toEqual(["confirmed", [7]]);
  expect(sent.filter(({ nonce }) => nonce !== 0)).toEqual([]);
});

test.each([
  ["speed-up", 7, { maxFeePerGas: 264.1e9, maxPriorityFeePerGas: 2e9 }],
  ["cancellation", 0, {}],
])("a wallet's %s is a timeout that names it", async (_, value, fees) => {
  const { pay, chain } = simulate();
  const pending = await pay(7);
  const replacedBy = chain.sendAsOwner(0, value, fees);
  expect([await pending.wait(), await pending.mined()]).toEqual([
    { status: "timeout", replacedBy },
    undefined,
  ]);
  expect(chain.mined).toHaveLength(1);
});

test.each([{}, { maxFeePerGas: 9e9, maxPriorityFeePerGas: 2e9 }])(
  "of equal payments at one nonce with %o, only the one that is mined is confirmed",
  async (fixed) => {
    const chain = new SimulatedChain();
    const [one, other] = [simulate({ chain }), simulate({ chain })];
    const statuses = await statusesOf([one, other].map(({ pay }) => pay(7, { nonce: 0, ...fixed })));
    // With fixed fees, the two draw the same gas once in 4,096 runs.
    const areSame = fixed.maxFeePerGas && one.sent[0].hash === other.sent[0].hash;
    expect([statuses.sort(), chain.paid]).toEqual([["confirmed", areSame ? "confirmed" : "timeout"], [7]]);
  },
);

test("a script's payment of the same amount at the same nonce is not taken for this one", async () => {
  const { pay, chain } = simulate();
  const pending = await pay(7);
  const replacedBy = chain.sendAsOwner(0, 7);
  expect([await pending.wait(), chain.paid]).toEqual([{ status: "timeout", replacedBy }, [7]]);
});

test("receipts that come late are not taken for a nonce that another used", async () => {
  const onRead = ({ method, forward }) =>
    /Receipt/.test(method) && performance.now() < end ? null : forward();
  const end = performance.now() + 100_000;
  expect(await statusOf(simulate({ onRead }).pay(7))).toBe("confirmed");
});

test("a count that lags for good delays no outcome past its timeout, and lets no nonce be used again", async () => {
  const onRead = ({ method, params, forward }) =>
    method === "eth_getTransactionCount" && !params[1].startsWith("0x") ? "0x0" : forward();
  const { pay, chain } = simulate({ onRead });
  for (const value of [7, 7, 7]) expect(await statusOf(pay(value))).toBe("confirmed");
  expect(chain.paid).toEqual([7, 7, 7]);
});

test.each([null, rpcError("invalid block tag", -32602), rpcError("finalized block not found")])(
  "a node that gives %s for the finalized block needs confirmations",
  async (reply) => {
    const onRead = ({ params, forward }) =>
      params[0] !== "finalized" ? forward() : reply && Promise.reject(reply);
    const { pay, sent } = simulate({ onRead });
    const message = expect.stringContaining("confirmations");
    await expect(pay(7)).rejects.toEqual(coded("ERR_RPC", { option: "confirmations", message }));
    expect([sent, await statusOf(simulate({ onRead, confirmations: 2 }).pay(7))]).toEqual([[], "confirmed"]);
  },
);

test.each([1337, 31_337])("on chain %i, each block is final", async (id) => {
  const onRead = ({ method, forward }) => (method === "eth_chainId" ? `0x${id.toString(16)}` : forward());
  const { pay, chain } = simulate({ onRead });
  expect(Number((await outcomeOf(pay(7))).receipt.blockNumber)).toBe(chain.blocks.length - 1);
});

test("the wait for a final block outlasts the timeout, and nothing is replaced meanwhile", async () => {
  const { pay, sent } = simulate({ chain: new SimulatedChain({ depth: 70 }) });
  const pending = await pay(7);
  await pending.mined();
  expect([await pending.speedUp(), await pending.cancel()]).toEqual([false, false]);
  expect([await statusOf(pending), distinct(sent)]).toEqual(["confirmed", 1]);
});

test("a send that every node refuses is cancelled at its timeout, with the refusal, and frees those behind", async () => {
  const onSend = ({ tx, forward }) =>
    tx.value === 1 ? refuse("insufficient funds for transfer")() : forward();
  const { pay, chain } = simulate({ onSend });
  const pending = await Promise.all([pay(1), pay(2)]);
  expect(await Promise.all(pending.map(outcomeOf))).toMatchObject([
    { status: "cancelled", error: { code: "ERR_INSUFFICIENT_FUNDS" } },
    { status: "confirmed" },
  ]);
  expect([await pending[0].mined(), chain.paid]).toEqual([undefined, [2]]);
});

test("if its cancellation is refused too, it times out with the last refusal", async () => {
  const { status, error } = await outcomeOf(simulate({ onSend: refuse("pool is closed") }).pay(1));
  expect([status, error.message]).toEqual(["timeout", "a broadcast failed: pool is closed"]);
});

test.each([false, true])("a node that goes silent ends in a timeout (mined: %s)", async (isMined) => {
  let isSilent = false;
  const pending = await simulate({ onRead: ({ forward }) => (isSilent ? lose() : forward()) }).pay(1);
  if (isMined) await pending.mined();
  isSilent = true;
  expect(await statusOf(pending)).toBe("timeout");
});

test("a cancellation that loses reports the payment", async () => {
  const { pay, chain, sent } = simulate({
    onSend: (send) => (send.tx.value ? send.forward() : swallow(send)),
  });
  chain.isMining = false;
  const pending = await pay(7);
  await until(() => distinct(sent) === 2);
  chain.isMining = true;
  expect(await pending.wait()).toMatchObject({
    status: "confirmed",
    receipt: { transactionHash: sent[0].hash },
  });
});

test("120 sends of an account that may have one in flight all confirm", async () => {
  const { pay, chain } = simulate({ chain: new SimulatedChain({ isDelegated: true }), pollIntervalMs: 4000 });
  const values = Array.from({ length: 120 }, (_, index) => index + 1);
  expect(await statusesOf(values.map((value) => pay(value)))).toEqual(Array(120).fill("confirmed"));
  expect(chain.paid).toEqual(values);
});

test("a send that is rejected in the middle of a batch passes its nonce on", async () => {
  const { pay, chain } = simulate({
    onSign: ({ value }) => value === 2n && Promise.reject({ code: "declined" }),
  });
  const results = [1, 2, 10n ** 21n, 4].map((value) => statusOf(pay(value)).catch(({ code }) => code));
  expect(await Promise.all(results)).toEqual([
    "confirmed",
    "declined",
    "ERR_INSUFFICIENT_FUNDS",
    "confirmed",
  ]);
  expect(chain.mined).toHaveLength(2);
});

test("the nonce of a lost send that timed out is used again, or filled", async () => {
  const onSend = (send) => (send.tx.value === 1 ? swallow(send) : send.forward());
  const { pay, chain } = simulate({ onSend, cancelOnTimeout: false, maxNonceGap: 0 });
  expect(await outcomeOf(pay(1))).toStrictEqual({ status: "timeout", receipt: undefined });
  expect(await statusesOf([pay(2), pay(1), pay(3)])).toEqual(["confirmed", "timeout", "confirmed"]);
  expect(chain.mined.map(({ value }) => value)).toEqual([2, 0, 3]);
});
