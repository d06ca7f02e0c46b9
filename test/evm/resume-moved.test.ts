// A record may be older than its send, which can have moved on to another nonce and been paid there.
import { TransactionManager } from "strcell/evm";
import { expect, test } from "vitest";
import { quick, statusOf } from "../support/sending";
import { payee, quietChain, signer } from "../support/simulated-chain";

const payment = { to: payee, value: 7 };
const unrelated = { to: `0x${"cc".repeat(20)}`, value: 1n };
const cancellation = { to: signer.address, value: 0n };

function sendAsOwner(chain, call) {
  const fees = { maxFeePerGas: 10n ** 12n, maxPriorityFeePerGas: 10n ** 11n };
  return chain.accept(signer.signTransaction({ nonce: 0, data: "0x", ...call, ...fees }), true);
}

/** `afterWrite(count)` runs once a record is stored. */
function service(provider, afterWrite = (_) => {}) {
  const records = [];
  const onSigned = (record) => afterWrite(records.push(record));
  return { records, manager: new TransactionManager(provider, signer, { ...quick, onSigned }) };
}

/** Mines until the send has ended. */
async function mined(chain, pending) {
  const mining = setInterval(() => chain.step(), 5);
  return pending.wait().finally(() => clearInterval(mining));
}

test("in the same manager, it shares the outcome of a send that moved at its first broadcast", async () => {
  const chain = quietChain();
  let resuming: Promise<unknown> | undefined;
  const { manager, records } = service(chain, (count) => {
    if (count > 1) return;
    sendAsOwner(chain, unrelated);
    chain.step();
    resuming = manager.resume(records[0]);
  });
  const original = await manager.send(payment);
  const resumed = await resuming;
  expect(await mined(chain, resumed)).toBe(await mined(chain, original));
  expect([await statusOf(resumed), resumed.nonce, chain.mined.length]).toEqual(["confirmed", 1, 2]);
});

test("and of one that is between two nonces", async () => {
  const chain = quietChain();
  let resuming: Promise<unknown> | undefined;
  let isUsed = false;
  // The resume gets its turn before the move, by waiting behind a send that is held until the nonce is seen to be used.
  const provider = {
    async request(call) {
      const reply = await chain.request(call);
      if (call.method === "eth_getBlockByNumber" && call.params[1]) isUsed = true;
      return reply;
    },
  };
  const { manager, records } = service(provider, async (count) => {
    if (count === 1) sendAsOwner(chain, unrelated);
    if (count !== 2) return;
    resuming = manager.resume(records[0]);
    chain.step();
    await expect.poll(() => isUsed).toBe(true);
  });
  const original = await manager.send(payment);
  const next = await manager.send({ to: payee, value: 1 });
  expect(await mined(chain, await resuming)).toBe(await mined(chain, original));
  expect([await statusOf(original), await statusOf(next), chain.mined.length]).toEqual([
    "confirmed",
    "confirmed",
    3,
  ]);
});

test("another manager cannot tell, and the later record is confirmed", async () => {
  const chain = quietChain();
  let replacedBy = "";
  const { manager, records } = service(chain, () => {
    replacedBy ||= sendAsOwner(chain, unrelated);
  });
  expect(await mined(chain, await manager.send(payment))).toMatchObject({ status: "confirmed" });
  const other = service(chain).manager;
  expect(await (await other.resume(records[0])).wait()).toEqual({ status: "timeout", replacedBy });
  expect(await statusOf(other.resume(records.at(-1)))).toBe("confirmed");
});

test("nor can it if the send moved past another's cancellation", async () => {
  const chain = quietChain();
  const lagging = {
    request: async (call) =>
      call.params[1] === "pending" && call.params[0] === signer.address ? "0x0" : chain.request(call),
  };
  const { manager, records } = service(lagging);
  const first = await manager.send({ to: payee, value: 1 });
  await first.cancel();
  await mined(chain, first);
  expect(await mined(chain, await manager.send(payment))).toMatchObject({ status: "confirmed" });
  const record = records.find(({ value }) => value === "7");
  expect(await (await service(chain).manager.resume(record)).wait()).toEqual({
    status: "timeout",
    replacedBy: first.hash,
  });
});

test.each([
  ["the first record", "an unrelated transaction", "timeout", unrelated],
  ["a resumed first record's speed-up", "an unrelated transaction", "timeout", unrelated],
  ["a fixed nonce", "an unrelated transaction", "cancelled", unrelated],
  ["a speed-up", "an unrelated transaction", "cancelled", unrelated],
  ["the first record", "a wallet's cancellation", "cancelled", cancellation],
  ["the first record", "a wallet's speed-up", "timeout", { ...payment, value: 7n }],
  ["a speed-up", "a wallet's speed-up", "confirmed", { ...payment, value: 7n }],
])("from %s, %s at the nonce gives %s", async (source, _, status, call) => {
  const chain = quietChain();
  const [writer, resumer] = [service(chain), service(chain)];
  const sends = [await writer.manager.send({ ...payment, ...(source === "a fixed nonce" && { nonce: 0 }) })];
  if (source.includes("resumed")) sends.push(await resumer.manager.resume(writer.records[0]));
  if (source.includes("speed-up")) expect(await sends.at(-1).speedUp()).toBe(true);
  sendAsOwner(chain, call);
  await Promise.all(sends.map((each) => mined(chain, each)));
  expect(await statusOf(service(chain).manager.resume([...writer.records, ...resumer.records].at(-1)))).toBe(
    status,
  );
});
