// Each test ends by checking the recipient's balance and the account's nonces on the node.
import fc from "fast-check";
import { TransactionManager } from "strcell/evm";
import { expect, test } from "vitest";
import { useAnvil } from "../support/chain";
import { coded } from "../support/errors";
import { quick, rpcError, scene, statusOf } from "../support/sending";

const node = useAnvil();
const lose = () => Promise.reject(new Error("socket hang up"));
const swallow = ({ tx }) => tx.hash;
const distinct = (sent) => new Set(sent.map(({ raw }) => raw)).size;
const firstOnly = (answer) => (send) => (send.count === 1 ? answer(send) : send.forward());

test.each([
  ["a lost reply", firstOnly(({ forward }) => forward().then(lose))],
  ["a lost request", firstOnly(lose)],
  ["every reply lost", ({ forward }) => forward().then(lose, lose)],
  ["a reply that never comes", firstOnly(({ forward }) => forward().then(() => new Promise(() => {})))],
  ["a dropped transaction", firstOnly(swallow)],
  [
    "geth's 'already known'",
    ({ forward }) => forward().then(() => Promise.reject(rpcError("already known"))),
  ],
  [
    "a provider that retries by itself",
    firstOnly(({ forward }) =>
      forward().then(() => Promise.reject(rpcError("nonce too low: next nonce 1, tx nonce 0"))),
    ),
  ],
  [
    "a refusal of what the node took",
    firstOnly(({ forward }) =>
      forward().then(() => Promise.reject(rpcError("insufficient funds for gas * price + value"))),
    ),
  ],
  ["a false 'nonce too low'", firstOnly(() => Promise.reject(rpcError("nonce too low")))],
])("after %s, the same bytes confirm once", async (_, onSend) => {
  const { pay, sent, expectEnd } = await scene(node, { onSend, requestTimeoutMs: 1500 });
  expect(await statusOf(pay(7))).toBe("confirmed");
  expect(distinct(sent)).toBe(1);
  await expectEnd({ received: 7, nonces: 1 });
});

test("a lost reply with receipts that come late is not taken for a nonce used by another", async () => {
  let asked = 0;
  const onRead = ({ method, forward }) => {
    if (!/Receipt|ByHash/.test(method) || ++asked > 8) return forward();
    return asked % 2 ? null : Promise.reject(rpcError("transaction indexing is in progress"));
  };
  const { pay, sent, expectEnd } = await scene(node, {
    onSend: firstOnly(({ forward }) => forward().then(lose)),
    onRead,
  });
  expect([await statusOf(pay(7)), distinct(sent)]).toEqual(["confirmed", 1]);
  await expectEnd({ received: 7, nonces: 1 });
});

test("a transaction that the node drops from its pool is sent again, and frees those behind it", async () => {
  const { pay, expectEnd } = await scene(node);
  await node.rpc("evm_setAutomine", false);
  const pending = await Promise.all([1, 2, 4].map(pay));
  await node.rpc("anvil_dropTransaction", pending[0].hash);
  await node.rpc("evm_setAutomine", true);
  expect(await Promise.all(pending.map(statusOf))).toEqual(Array(3).fill("confirmed"));
  await expectEnd({ received: 7, nonces: 3 });
});

test.each([
  ["just before the broadcast moves the send", ({ forward }) => forward(), "confirmed", [0, 2, 3], 7],
  ["after a node may have taken ours cancels it", swallow, "cancelled", [0, 1, 2], 5],
])("a nonce used from outside %s, and keeps those in flight", async (_, then, status, nonces, received) => {
  const onSend = async (send) => {
    if (send.count !== 2) return send.tx.value === 2n && send.tx.nonce === 1 ? then(send) : send.forward();
    await world.sendFromOutside(1);
    await node.rpc("anvil_mine", 11);
    return then(send);
  };
  const world = await scene(node, { onSend, rebroadcastIntervalMs: 60_000 });
  const pending = await Promise.all([1, 2, 4].map(world.pay));
  expect(await Promise.all(pending.map(statusOf))).toEqual(["confirmed", status, "confirmed"]);
  expect(pending.map(({ nonce }) => nonce).sort()).toEqual(nonces);
  await world.expectEnd({ received, nonces: nonces[2] + 1 });
});

test("a send that fails in the middle of a batch passes its nonce on", async () => {
  const onSend = ({ tx, forward }) =>
    tx.value === 2n ? Promise.reject(rpcError("exceeds block gas limit")) : forward();
  const { signer, to, pay, expectEnd } = await scene(node, { onSend });
  const results = await Promise.all(
    [1, 2, 10n ** 19n, 4].map((value) => statusOf(pay(value)).catch(({ code }) => code)),
  );
  expect(results).toEqual(["confirmed", "ERR_RPC", "ERR_INSUFFICIENT_FUNDS", "confirmed"]);
  const picky = {
    ...signer,
    signTransaction: (tx) => (tx.value === 8n ? Promise.reject("declined") : signer.signTransaction(tx)),
  };
  const manager = new TransactionManager(node, picky, quick);
  expect(
    await Promise.all([8, 16].map((value) => statusOf(manager.send({ to, value })).catch(String))),
  ).toEqual(["declined", "confirmed"]);
  await expectEnd({ received: 21, nonces: 3 });
});

test("one that is refused after it may have got through is ended by a transfer to oneself", async () => {
  const onSend = ({ tx, count, forward }) =>
    count === 1
      ? lose()
      : tx.value === 1n
        ? Promise.reject(rpcError("insufficient funds for transfer"))
        : forward();
  const { pay, expectEnd } = await scene(node, { onSend });
  const outcomes = await Promise.all([1, 2].map(async (value) => (await pay(value)).wait()));
  expect(outcomes).toMatchObject([
    { status: "cancelled", error: { code: "ERR_INSUFFICIENT_FUNDS" } },
    { status: "confirmed" },
  ]);
  await expectEnd({ received: 2, nonces: 2 });
});

test.each([
  "Gas price below configured minimum gas price",
  "Gas price below current base fee",
  "FEE_TOO_LOW: fee too low",
  "transaction underpriced",
  "max fee per gas less than block base fee",
])("'%s' raises both fees by at least 10%%", async (message) => {
  const { pay, sent, expectEnd } = await scene(node, {
    feeBumpPercent: 10,
    onSend: ({ count, forward }) => (count <= 2 ? Promise.reject(rpcError(message)) : forward()),
  });
  expect(await statusOf(pay(7))).toBe("confirmed");
  for (const fee of ["maxFeePerGas", "maxPriorityFeePerGas"])
    for (const at of [1, 2]) expect(10n * sent[at][fee]).toBeGreaterThanOrEqual(11n * sent[at - 1][fee]);
  await expectEnd({ received: 7, nonces: 1 });
});

test("bumps stop at the bound and at the cap", async () => {
  const onSend = () => Promise.reject(rpcError("transaction underpriced"));
  const bounded = await scene(node, { onSend, maxRetries: 2 });
  await expect(bounded.pay(1)).rejects.toEqual(coded("ERR_RPC"));
  expect(bounded.sent).toHaveLength(3);
  const cap = (bounded.sent[0].maxFeePerGas * 3n) / 2n;
  const capped = await scene(node, { onSend, maxRetries: 100, maxFeePerGas: cap });
  await expect(capped.pay(1)).rejects.toEqual(coded("ERR_RPC"));
  expect(capped.sent.at(-1).maxFeePerGas).toSatisfy((fee) => fee <= cap && 11n * fee >= 10n * cap - 11n);
});

test("'nonce too high' sends what the node lacks", async () => {
  const onSend = async (send) => {
    if (send.count === 1) return swallow(send);
    const next = Number(await node.rpc("eth_getTransactionCount", world.signer.address, "pending"));
    return send.tx.nonce > next ? Promise.reject(rpcError("nonce too high")) : send.forward();
  };
  const world = await scene(node, { onSend, rebroadcastIntervalMs: 60_000 });
  expect(await Promise.all([1, 2].map((value) => statusOf(world.pay(value))))).toEqual([
    "confirmed",
    "confirmed",
  ]);
  await world.expectEnd({ received: 3, nonces: 2 });
});

test("a cancellation that wins has doubled fees, and outlasts an underpriced replacement", async () => {
  let cancellations = 0;
  const onSend = ({ tx, forward }) => {
    if (tx.value > 0n) return forward();
    return ++cancellations === 1
      ? Promise.reject(rpcError("replacement transaction underpriced"))
      : forward().finally(() => node.rpc("evm_mine"));
  };
  const { pay, sent, signer, expectEnd } = await scene(node, {
    onSend,
    timeoutMs: 500,
    cancelOnTimeout: true,
  });
  await node.rpc("evm_setAutomine", false);
  expect(await (await pay(7)).wait()).toMatchObject({
    status: "cancelled",
    receipt: { to: signer.address.toLowerCase() },
  });
  expect(sent.find(({ value }) => value === 0n)).toMatchObject({
    nonce: 0,
    maxFeePerGas: 2n * sent[0].maxFeePerGas,
    maxPriorityFeePerGas: 2n * sent[0].maxPriorityFeePerGas,
  });
  await expectEnd({ received: 0, nonces: 1 });
});

test("a cancellation that loses reports the transfer", async () => {
  const onSend = ({ tx, forward }) => (tx.value > 0n ? forward() : node.rpc("evm_mine").then(forward));
  const { pay, sent, expectEnd } = await scene(node, { onSend, timeoutMs: 500, cancelOnTimeout: true });
  await node.rpc("evm_setAutomine", false);
  expect(await (await pay(7)).wait()).toMatchObject({
    status: "confirmed",
    receipt: { transactionHash: sent[0].hash },
  });
  expect(distinct(sent)).toBe(2);
  await expectEnd({ received: 7, nonces: 1 });
});

test("a lost transaction times out, and the next send takes its nonce", async () => {
  const { pay, expectEnd } = await scene(node, {
    onSend: (send) => (send.tx.value === 1n ? swallow(send) : send.forward()),
    timeoutMs: 500,
  });
  expect(await (await pay(1)).wait()).toEqual({ status: "timeout", receipt: undefined });
  expect(await statusOf(pay(2))).toBe("confirmed");
  await expectEnd({ received: 2, nonces: 1 });
});

test("the gap that it leaves before another is filled", async () => {
  const { pay, sent, expectEnd } = await scene(node, {
    onSend: (send) => (send.tx.value === 1n ? swallow(send) : send.forward()),
    timeoutMs: 3000,
  });
  const lost = await pay(1);
  await new Promise((resolve) => setTimeout(resolve, 1500));
  expect(await Promise.all([lost, pay(2)].map(statusOf))).toEqual(["timeout", "confirmed"]);
  expect(sent).toContainEqual(expect.objectContaining({ nonce: 0, value: 0n }));
  await expectEnd({ received: 2, nonces: 2 });
});

test("a node that goes silent ends in a timeout", async () => {
  const world = await scene(node, {
    onRead: ({ forward }) => (world.sent.length > 0 ? lose() : forward()),
    timeoutMs: 200,
  });
  expect(await statusOf(world.pay(1))).toBe("timeout");
});

test("under any mix of faults, the recipient gets exactly the sends that are reported confirmed", async () => {
  const faults = fc.array(
    fc.constantFrom("none", "none", "lose reply", "lose request", "drop", "underpriced", "outside", "refuse"),
    { maxLength: 14, size: "max" },
  );
  await fc.assert(
    fc.asyncProperty(faults, fc.integer({ min: 5, max: 20 }), async (plan, period) => {
      let reads = 0;
      const onSend = async (send) => {
        const fault = plan[send.count - 1];
        if (fault === "outside") await world.sendFromOutside(send.tx.nonce, 10n ** 10n).catch(() => {});
        if (fault === "lose reply") return send.forward().then(lose, lose);
        if (fault === "underpriced" || fault === "refuse")
          throw rpcError(fault === "refuse" ? "insufficient funds" : "transaction underpriced");
        return fault === "lose request" ? lose() : fault === "drop" ? swallow(send) : send.forward();
      };
      const world = await scene(node, {
        onSend,
        onRead: ({ forward }) => (++reads < 100 && reads % period === 0 ? lose() : forward()),
        maxRetries: 20,
      });
      const values = [1, 10, 100, 1000];
      const statuses = await Promise.all(
        values.map((value) => statusOf(world.pay(value)).catch(({ code }) => code)),
      );
      expect(["confirmed", "cancelled", "ERR_INSUFFICIENT_FUNDS"]).toEqual(expect.arrayContaining(statuses));
      await world.expectEnd({
        received: values.reduce((sum, value, at) => sum + (statuses[at] === "confirmed" ? value : 0), 0),
        nonces: expect.any(Number),
      });
    }),
    { numRuns: 25, endOnFailure: true },
  );
});
