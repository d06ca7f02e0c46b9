// The account's owner, or a second manager, sends too; and the request's own fields.
import { TransactionManager } from "strcell/evm";
import { toHex } from "viem";
import { expect, test, vi } from "vitest";
import { useAnvil } from "../support/chain";
import { coded } from "../support/errors";
import { quick, rpcError, scene, statusOf } from "../support/sending";

const node = useAnvil();
const gwei = 10n ** 9n;
const mine = () => node.rpc("evm_setAutomine", true).then(() => node.rpc("evm_mine"));

test.each([
  ["speed-up", 7n, "confirmed"],
  ["cancellation", 0n, "cancelled"],
])("a wallet's %s ends the send, which is not signed again", async (_, value, status) => {
  const { pay, sendAsOwner, expectEnd } = await scene(node);
  await node.rpc("evm_setAutomine", false);
  const pending = await pay(7);
  const hash = await sendAsOwner(0, value);
  await mine();
  expect(await pending.wait()).toMatchObject({
    status,
    receipt: value ? { transactionHash: hash } : undefined,
  });
  await expectEnd({ received: Number(value), nonces: 1 });
});

test.each([{}, { gas: 21_000, maxFeePerGas: 9n * gwei, maxPriorityFeePerGas: gwei }])(
  "equal payments through a node whose nonce lags are all paid: %o",
  async (fixed) => {
    const onRead = ({ params, forward }) =>
      params[1] === "pending" && typeof params[0] === "string" ? "0x0" : forward();
    const { manager, to, expectEnd } = await scene(node, { onRead });
    for (let count = 0; count < 3; count++)
      expect(await statusOf(manager.send({ to, value: 7, ...fixed }))).toBe("confirmed");
    await expectEnd({ received: 21, nonces: 3 });
  },
);

test("a refusal of what got through is not believed when the next query fails", async () => {
  const world = await scene(node, {
    onSend: ({ forward }) => forward().finally(() => Promise.reject(rpcError("insufficient funds"))),
    onRead: ({ method, forward }) =>
      method === "eth_getTransactionByHash" ? Promise.reject(new Error("down")) : forward(),
  });
  expect(await statusOf(world.pay(7))).toBe("confirmed");
  await world.expectEnd({ received: 7, nonces: 1 });
});

test.each([undefined, "could not replace existing tx"])(
  "someone else's pending transaction is never outbid: %s",
  async (words) => {
    const onSend = async ({ count, forward }) => {
      if (count === 1) await world.sendFromOutside(0, 11n * 10n ** 8n);
      return forward().catch((error) =>
        Promise.reject(words && /underpriced/.test(error.message) ? rpcError(words) : error),
      );
    };
    const world = await scene(node, { onSend });
    await node.rpc("evm_setAutomine", false);
    const pending = await world.pay(7);
    await vi.waitUntil(() => world.sent.length > 2, 20_000);
    expect([
      await pending.speedUp(),
      await pending.cancel(),
      new Set(world.sent.map(({ raw }) => raw)).size,
    ]).toEqual([false, false, 1]);
    await mine();
    expect([await statusOf(pending), pending.nonce]).toEqual(["confirmed", 1]);
    await world.expectEnd({ received: 7, nonces: 2 });
  },
);

test("the request's nonce, chain, fees and gas are honoured", async () => {
  const { manager, to, sent, pay, expectEnd } = await scene(node);
  await expect(manager.send({ to, chainId: 1 })).rejects.toThrow("chainId must be the node's, 31337");
  await expect(manager.send({ to, from: to })).rejects.toThrow("from must be the signer");
  await expect(manager.send({ to, gas: 1, gasLimit: 2 })).rejects.toThrow(RangeError);
  const fixed = { nonce: 1, chainId: 31337, maxFeePerGas: 9n * gwei, maxPriorityFeePerGas: 5n };
  const later = await manager.send({ to, value: 2, gasLimit: 30_000, ...fixed });
  expect([sent[0], await later.speedUp()]).toMatchObject([{ ...fixed, gas: 30_000n }, false]);
  await expect(manager.send({ to, nonce: 1 })).rejects.toThrow("speedUp");
  expect(await Promise.all([pay(1), later].map(statusOf))).toEqual(["confirmed", "confirmed"]);
  await expect(manager.send({ to, value: 4, nonce: 0 })).rejects.toEqual(coded("ERR_RPC"));
  await expectEnd({ received: 3, nonces: 2 });
});

test.each([
  ["speedUp", "confirmed", 7],
  ["cancel", "cancelled", 0],
])("%s replaces it", async (method, status, received) => {
  const { pay, sent, expectEnd } = await scene(node);
  await node.rpc("evm_setAutomine", false);
  const pending = await pay(7);
  expect([await pending[method](), pending.hash === sent[0].hash]).toEqual([true, false]);
  await mine();
  expect(await pending.wait()).toMatchObject({ status, receipt: { transactionHash: pending.hash } });
  expect(await pending[method]()).toBe(false);
  await expectEnd({ received, nonces: 1 });
});

test("one that is stuck under the base fee is bumped, though the node only says that it knows it", async () => {
  const baseFee = 40n * gwei;
  const world = await scene(node, {
    onSend: ({ tx, forward }) =>
      tx.maxFeePerGas > baseFee ? forward() : Promise.reject(rpcError("already known")),
    onRead: async ({ params, forward }) =>
      params[0] === "latest" && world.sent.length > 0
        ? { ...(await forward()), baseFeePerGas: toHex(baseFee) }
        : forward(),
  });
  expect(await statusOf(world.pay(7))).toBe("confirmed");
  await world.expectEnd({ received: 7, nonces: 1 });
});

test.each([
  [15_000_000n, 30_000_000n, 2n ** 24n],
  [9_000_000n, 10_000_000n, 10_000_000n],
  [20_000_000n, 30_000_000n, 24_000_000n],
])("an estimate of %s under a block limit of %s gets %s gas", async (estimate, limit, gas) => {
  const onRead = async ({ method, params, forward }) => {
    if (method === "eth_estimateGas") return toHex(estimate);
    return params[0] === "latest" ? { ...(await forward()), gasLimit: toHex(limit) } : forward();
  };
  const { pay, sent } = await scene(node, {
    onRead,
    onSend: () => Promise.reject(rpcError("invalid sender")),
  });
  await expect(pay(1)).rejects.toThrow("invalid sender");
  expect(sent[0].gas).toBe(gas);
});

test("the wait for depth outlasts the timeout", async () => {
  const { pay } = await scene(node, { confirmations: 3, timeoutMs: 700 });
  const pending = await pay(1);
  await new Promise((resolve) => setTimeout(resolve, 1500));
  await node.rpc("anvil_mine", 2);
  expect(await statusOf(pending)).toBe("confirmed");
});

test.each([/maxPriority/, /maxPriority|feeHistory/])(
  "a node without %s still gives a tip",
  async (lacked) => {
    const { signer, to } = await scene(node);
    const provider = {
      request: (call) =>
        lacked.test(call.method) ? Promise.reject(rpcError("no such method", -32601)) : node.request(call),
    };
    expect(await statusOf(new TransactionManager(provider, signer, quick).send({ to }))).toBe("confirmed");
  },
);

test.each([
  ...[
    "transaction gas limit too high",
    "insufficient gas for floor data gas cost",
    "Transaction fee cap exceeded",
    "Wrong chainId",
    "gas limit reached",
    "transaction too large",
    "INTERNAL_ERROR: IntrinsicGas",
  ].map((words) => [words, "ERR_RPC"]),
  ["Upfront gas cost exceeds account balance", "ERR_INSUFFICIENT_FUNDS"],
])("'%s' is a refusal", async (words, code) => {
  const { pay, sent } = await scene(node, { onSend: () => Promise.reject(rpcError(words)) });
  await expect(pay(1)).rejects.toEqual(coded(code));
  expect(sent).toHaveLength(1);
});

test("a replacement that the account cannot afford gives false, and leaves the payment as it was", async () => {
  const { pay, sent, expectEnd } = await scene(node, {
    onSend: ({ tx, forward }) =>
      tx.hash === sent[0].hash ? forward() : Promise.reject(rpcError("insufficient funds")),
  });
  await node.rpc("evm_setAutomine", false);
  const pending = await pay(7);
  expect([await pending.speedUp(), await pending.cancel(), pending.hash]).toEqual([
    false,
    false,
    sent[0].hash,
  ]);
  await node.rpc("anvil_dropTransaction", pending.hash);
  await mine();
  expect(await statusOf(pending)).toBe("confirmed");
  await expectEnd({ received: 7, nonces: 1 });
});

test("a speed-up that a reorganisation puts into a block from before the send is still the same payment", async () => {
  const { pay, signer, sendAsOwner, expectEnd } = await scene(node, {
    confirmations: 3,
    onSend: ({ tx, forward }) => (tx.nonce === 0 ? tx.hash : forward()),
  });
  const before = await node.rpc("evm_snapshot");
  await node.rpc("evm_mine");
  const pending = await pay(7);
  await node.rpc("evm_revert", before);
  await sendAsOwner(0, 7n);
  await vi.waitUntil(
    async () => Number(await node.rpc("eth_getTransactionCount", signer.address, "latest")) > 0,
    20_000,
  );
  await node.rpc("anvil_mine", 2);
  expect([await statusOf(pending), pending.nonce]).toEqual(["confirmed", 0]);
  await expectEnd({ received: 7, nonces: 1 });
});
