// The ways in which a payment could be made twice, or be reported when it never ran.
import { TransactionManager } from "strcell/evm";
import { expect, test, vi } from "vitest";
import { useAnvil } from "../support/chain";
import { quick, rpcError, scene, statusOf } from "../support/sending";
import { payee, quietChain, signer } from "../support/simulated-chain";

const node = useAnvil();
const hold = () => node.rpc("evm_setAutomine", false);
const mine = () => node.rpc("evm_setAutomine", true).then(() => node.rpc("evm_mine"));
const fixed = { gas: 21_000, maxFeePerGas: 9e9, maxPriorityFeePerGas: 1e9 };
/** A replica that has seen none of the account's transactions, but for its blocks. */
const lagging = ({ method, params, forward }) => {
  if (method === "eth_getTransactionByHash") return null;
  return method === "eth_getTransactionCount" && params[1] === "pending" ? "0x0" : forward();
};

const falls = {
  "a revert of 50 blocks": 50,
  "a reorganisation of one block": 1,
  "a false block number": 0,
};

test.each(Object.keys(falls).flatMap((fall) => [7n, 0n].map((value) => [fall, value])))(
  "after %s, the wallet's transaction of %s ends the send",
  async (fall, value) => {
    let lies = falls[fall] === 0;
    const onRead = async ({ params, forward }) =>
      lies && params[0] === "latest" ? { ...(await forward()), number: "0xffffff" } : forward();
    const { manager, to, pay, sendAsOwner, expectEnd } = await scene(node, { onRead });
    const before = await node.rpc("evm_snapshot");
    await node.rpc("anvil_mine", falls[fall]);
    await expect(manager.send({ to, gas: 1 })).rejects.toThrow();
    await node.rpc("evm_revert", before);
    lies = false;
    await hold();
    const pending = await pay(7);
    await sendAsOwner(0, value);
    await mine();
    expect(await statusOf(pending)).toBe(value ? "confirmed" : "cancelled");
    await expectEnd({ received: Number(value), nonces: 1 });
  },
);

test.each([
  ["cancels", 0n, "cancelled"],
  ["speeds up", 7n, "timeout"],
])("the wallet %s between a lost reply and the transport's retry", async (_, value, status) => {
  let hash = "";
  const onSend = async ({ count, forward }) => {
    if (count > 1) return forward();
    await hold();
    await forward();
    hash = await world.sendAsOwner(0, value);
    await mine();
    return forward();
  };
  const world = await scene(node, { onSend });
  expect(await (await world.pay(7)).wait()).toEqual({ status, ...(value && { replacedBy: hash }) });
  await world.expectEnd({ received: Number(value), nonces: 1 });
});

test.each([
  ["is refused", ({ forward }) => forward()],
  ["is taken by a replica that lags", ({ tx }) => tx.hash],
])("a script's equal payment is not this one, which %s", async (_, then) => {
  let hash = "";
  const onSend = async (send) => {
    hash ||= await world.sendAsOwner(0, 7n);
    await node.rpc("evm_mine");
    return then(send);
  };
  const world = await scene(node, { onSend });
  expect(await (await world.pay(7)).wait()).toEqual({ status: "timeout", replacedBy: hash });
  await world.expectEnd({ received: 7, nonces: 1 });
});

test.each([
  ["with fixed fees", fixed, false],
  ["the first sped up", {}, true],
])("two equal sends, %s, through a replica that lags", async (_, fees, speedsUp) => {
  const { manager, restarted, to, sendAsOwner, expectEnd } = await scene(node, { onRead: lagging });
  await hold();
  const first = await manager.send({ to, value: 7, ...fees });
  if (speedsUp) await sendAsOwner(0, 7n);
  await mine();
  const outcomes = [await first.wait(), await (await manager.send({ to, value: 7, ...fees })).wait()];
  const [one, two] = outcomes.map(({ receipt }) => receipt.transactionHash);
  expect([one === two, ...outcomes.map(({ status }) => status)]).toEqual([false, "confirmed", "confirmed"]);
  // A new process has only the chain to go by.
  const third = await restarted().send({ to, value: 7, ...fees });
  expect(await third.wait()).toEqual({ status: "timeout", replacedBy: one });
  await expectEnd({ received: 14, nonces: 2 });
});

test("a rejection in unknown words, from a node that took the bytes, is not believed", async () => {
  const reject = () => Promise.reject(rpcError("transaction rejected", -32003));
  const { pay, expectEnd } = await scene(node, {
    onRead: lagging,
    onSend: ({ forward }) => forward().then(reject),
  });
  expect(await statusOf(pay(7))).toBe("confirmed");
  await expectEnd({ received: 7, nonces: 1 });
});

test("one that is repeated ends the send, with the node's words", async () => {
  const onSend = ({ tx, forward }) =>
    tx.value ? Promise.reject(rpcError("not on the list", -32003)) : forward();
  const { pay, expectEnd } = await scene(node, { onSend });
  expect((await (await pay(7)).wait()).error.message).toContain("not on the list");
  await expectEnd({ received: 0, nonces: 1 });
});

test.each([true, false])(
  "sending a payment again with its nonce does not say that it failed (mined: %s)",
  async (isMined) => {
    const { pay, restarted, to, expectEnd } = await scene(node);
    await hold();
    const first = await pay(7);
    // anvil lets any higher fee replace it.
    await first.speedUp();
    if (isMined) await mine();
    const again = await restarted().send({ to, value: 7, nonce: 0 });
    await mine();
    expect([await again.wait(), await statusOf(first)]).toEqual([
      { status: "timeout", replacedBy: first.hash },
      "confirmed",
    ]);
    await expectEnd({ received: 7, nonces: 1 });
  },
);

test.each([true, false])("nor does it after a timeout in the same manager (mined: %s)", async (isMined) => {
  const chain = quietChain();
  let isResending = false;
  // A block follows the second send's broadcast, so its first poll finds the nonce used.
  const provider = {
    request: (call) =>
      chain
        .request(call)
        .finally(() => isResending && call.method === "eth_sendRawTransaction" && chain.step()),
  };
  const manager = new TransactionManager(provider, signer, {
    ...quick,
    timeoutMs: 1,
    rebroadcastIntervalMs: 60_000,
  });
  const first = await manager.send({ to: payee, value: 7 });
  expect(await first.wait()).toEqual({ status: "timeout" });
  if (isMined) chain.step();
  isResending = true;
  const again = await manager.send({ to: payee, value: 7, nonce: 0 });
  expect(await again.wait()).toEqual({ status: "timeout", replacedBy: first.hash });
  expect(chain.mined).toMatchObject([{ hash: first.hash }]);
});

test("a cancel() that gives false cancels nothing later", async () => {
  let isOpen = false;
  const onSend = ({ tx, forward }) =>
    tx.value || isOpen ? forward() : Promise.reject(rpcError("replacement transaction underpriced"));
  const { pay, sent, expectEnd } = await scene(node, { onSend });
  await hold();
  const pending = await pay(7);
  expect(await pending.cancel()).toBe(false);
  isOpen = true;
  const count = sent.length;
  await vi.waitUntil(() => sent.length > count + 1, 20_000);
  await mine();
  expect(await statusOf(pending)).toBe("confirmed");
  await expectEnd({ received: 7, nonces: 1 });
});

test("a cancellation that the transport's retry finds mined gives true", async () => {
  const onSend = ({ tx, forward }) => (tx.value ? forward() : forward().then(mine).then(forward));
  const { pay, expectEnd } = await scene(node, { onSend, pollIntervalMs: 1000 });
  await hold();
  const pending = await pay(7);
  expect([await pending.cancel(), await statusOf(pending)]).toEqual([true, "cancelled"]);
  await expectEnd({ received: 0, nonces: 1 });
});

test.each([
  ["cancel", "cancelled", 0],
  ["speedUp", "confirmed", 7],
])(
  "%s() gives true if the node took what it refused, and hides it once",
  async (method, status, received) => {
    let hidden: string | undefined;
    const { pay, sent, expectEnd } = await scene(node, {
      rebroadcastIntervalMs: 60_000,
      async onSend({ tx, count, forward }) {
        if (count !== 2) return forward();
        await forward();
        hidden = tx.hash;
        throw rpcError("insufficient funds");
      },
      onRead({ method, params, forward }) {
        if (method !== "eth_getTransactionByHash" || params[0] !== hidden) return forward();
        hidden = undefined;
        return null;
      },
    });
    await hold();
    const pending = await pay(7);
    expect([await pending[method](), pending.hash]).toEqual([true, sent[1].hash]);
    await mine();
    expect(await statusOf(pending)).toBe(status);
    await expectEnd({ received, nonces: 1 });
  },
);

test("what is mined, though not final yet, is neither cancelled nor sped up", async () => {
  const { pay } = await scene(node, { confirmations: 3 });
  const pending = await pay(7);
  await mine();
  const { hash } = pending;
  expect([await pending.cancel(), await pending.speedUp(), pending.hash]).toEqual([false, false, hash]);
  await node.rpc("anvil_mine", 2);
  expect(await statusOf(pending)).toBe("confirmed");
});

test("a signer that hangs in a bump holds up no send, and what it gives too late is not sent", async () => {
  const { signer, to, expectEnd } = await scene(node);
  const [releases, sent] = [[], new Set()];
  let isDear = false;
  const slow = {
    address: signer.address,
    signTransaction: async (tx) => {
      if (isDear) await new Promise((resolve) => releases.push(resolve));
      return signer.signTransaction(tx);
    },
  };
  const provider = {
    async request(call) {
      if (call.method === "eth_sendRawTransaction") sent.add(call.params[0]);
      const reply = await node.request(call);
      return isDear && call.params[0] === "latest" ? { ...reply, baseFeePerGas: "0x1000000000" } : reply;
    },
  };
  const manager = new TransactionManager(provider, slow, quick);
  await hold();
  const pending = await Promise.all([1, 2].map((value) => manager.send({ to, value })));
  isDear = true;
  await vi.waitUntil(() => releases.length === 2, 20_000);
  await mine();
  expect(await Promise.all(pending.map(statusOf))).toEqual(["confirmed", "confirmed"]);
  expect([await pending[0].speedUp(), await pending[1].cancel()]).toEqual([false, false]);
  for (const release of releases) release();
  await expectEnd({ received: 3, nonces: 2 });
  expect(sent.size).toBe(2);
});

test.each([{ gas: 21_000 }, {}])("a whole balance is sent with fixed fees and %o", async (gas) => {
  const { manager, to } = await scene(node);
  const value = 10n ** 18n - 21_000n * 5_000_000_000n;
  expect(
    await statusOf(manager.send({ to, value, maxFeePerGas: 5e9, maxPriorityFeePerGas: 5e9, ...gas })),
  ).toBe("confirmed");
  expect(BigInt(await node.rpc("eth_getBalance", to, "latest"))).toBe(value);
});
