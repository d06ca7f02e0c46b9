// Resuming a send's last record does and reports no more than the send itself did.
import { TransactionManager } from "strcell/evm";
import { expect, test } from "vitest";
import { quick, rpcError, statusOf } from "../support/sending";
import { payee, quietChain, signer } from "../support/simulated-chain";

const payment = { to: payee, value: 7 };
const twin = { ...payment, gas: 21_000, maxFeePerGas: 9e9, maxPriorityFeePerGas: 2e9 };

/** `afterWrite(count)` runs once a record is stored, and `onSend(forward, count)` answers each broadcast. */
function service(chain, { afterWrite = () => {}, onSend = (forward) => forward(), ...options } = {}) {
  const records = [];
  let sent = 0;
  const request = async (call) =>
    call.method === "eth_sendRawTransaction"
      ? onSend(() => chain.request(call), ++sent)
      : chain.request(call);
  const onSigned = async (record) => afterWrite(records.push(JSON.parse(JSON.stringify(record))));
  return {
    records,
    manager: new TransactionManager({ request }, signer, { ...quick, onSigned, ...options }),
  };
}

async function resumed(chain, record, options) {
  const pending = await service(chain, options).manager.resume(record);
  chain.step();
  return pending.wait();
}

async function recordOfUnsent(chain) {
  const { manager, records } = service(chain, { afterWrite: () => Promise.reject("crash") });
  await expect(manager.send(twin)).rejects.toBe("crash");
  return records[0];
}

test("a send that met an equal one's bytes is not confirmed by any of its records", async () => {
  const [chain, first] = [quietChain(), []];
  const afterWrite = async (count) => count === 1 && first.push(await service(chain).manager.send(twin));
  const { manager, records } = service(chain, { afterWrite });
  const second = await manager.send(twin);
  const doubt = { status: "timeout", replacedBy: first[0].hash };
  chain.step();
  expect([await statusOf(first[0]), await second.wait()]).toMatchObject(["confirmed", doubt]);
  for (const record of records) expect(await resumed(chain, record)).toMatchObject(doubt);
  // A node that has never seen the bytes does not lift the doubt.
  expect(await resumed(quietChain(), records.at(-1))).toMatchObject(doubt);
});

test.each([
  ["is mined", true, undefined],
  ["is pending", false, undefined],
  ["is pending at a node that takes it again in silence", false, (forward) => forward().catch(() => "0x")],
])(
  "a send that crashed before its broadcast is not confirmed by an equal one that %s",
  async (_, mines, onSend) => {
    const chain = quietChain();
    const record = await recordOfUnsent(chain);
    const other = await service(chain).manager.send(twin);
    if (mines) chain.step();
    expect(await resumed(chain, record, { onSend })).toMatchObject({
      status: "timeout",
      replacedBy: other.hash,
    });
    expect([await statusOf(other), chain.mined.length]).toEqual(["confirmed", 1]);
  },
);

test.each(["send", "resume"])(
  "fixed fees are confirmed from the last record, if %s came first",
  async (way) => {
    const chain = quietChain();
    const { manager, records } = service(chain);
    const pending = await (way === "send" ? manager.send(twin) : manager.resume(await recordOfUnsent(chain)));
    const last = records.at(-1);
    const next = await manager.send(twin);
    expect(await resumed(chain, last)).toMatchObject({ status: "confirmed" });
    expect([await statusOf(pending), await statusOf(next), chain.mined.length]).toEqual([
      "confirmed",
      "confirmed",
      2,
    ]);
  },
);

test("a record that fails after the broadcast does not fail the send", async () => {
  const chain = quietChain();
  const { manager, records } = service(chain, { afterWrite: (count) => count > 1 && Promise.reject("full") });
  const pending = await manager.send(twin);
  chain.step();
  expect([await statusOf(pending), records.length > 1]).toEqual(["confirmed", true]);
});

test("a cancellation that is given up because the send timed out is not resumed", async () => {
  const chain = quietChain();
  // No poll is answered, and so nothing times out, until the cancellation is being recorded.
  let answerPolls: (value?: unknown) => void;
  const recording = new Promise((resolve) => {
    answerPolls = resolve;
  });
  let polls = 0;
  const gated = {
    async request(call) {
      const isPoll = call.method === "eth_getTransactionCount" && call.params[1] === "latest";
      if (isPoll && ++polls > 1) await recording;
      return chain.request(call);
    },
  };
  const { manager, records } = service(gated, {
    timeoutMs: 1,
    async afterWrite(count) {
      if (count !== 2) return;
      answerPolls();
      await pending.wait();
    },
  });
  const pending = await manager.send(payment);
  expect([await pending.cancel(), await statusOf(pending)]).toEqual([false, "timeout"]);
  expect(records[1].hash).not.toBe(records[0].hash);
  expect(await resumed(chain, records.at(-1))).toMatchObject({ status: "confirmed" });
});

test("a cancellation whose record was stored and then failed is not resumed", async () => {
  const chain = quietChain();
  const { manager, records } = service(chain, {
    afterWrite: (count) => count === 2 && Promise.reject("full"),
  });
  const pending = await manager.send(payment);
  await expect(pending.cancel()).rejects.toBe("full");
  expect(await resumed(chain, records.at(-1))).toMatchObject({ status: "confirmed" });
  await pending.wait();
});

test("if the payment's record cannot be restored, cancel() rejects, and the record is offered again", async () => {
  const chain = quietChain();
  const { manager, records } = service(chain, {
    afterWrite: (count) => count === 3 && Promise.reject("full"),
    onSend: (forward, count) => (count === 1 ? forward() : Promise.reject(rpcError("insufficient funds"))),
  });
  const pending = await manager.send(payment);
  await expect(pending.cancel()).rejects.toBe("full");
  await expect.poll(() => records[3]?.hash).toBe(records[0].hash);
  chain.step();
  expect([await statusOf(pending), records.length]).toEqual(["confirmed", 4]);
});
