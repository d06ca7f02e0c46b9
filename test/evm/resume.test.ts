import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { TransactionManager } from "strcell/evm";
import { expect, test } from "vitest";
import { useAnvil } from "../support/chain";
import { coded } from "../support/errors";
import { quick, rpcError, scene, statusOf } from "../support/sending";
import { payee, quietChain, signer } from "../support/simulated-chain";

const node = useAnvil();
const hold = () => node.rpc("evm_setAutomine", false);
const mine = () => node.rpc("evm_setAutomine", true).then(() => node.rpc("evm_mine"));

async function journalled(options) {
  const records = [];
  const onSigned = (record) => {
    expect(JSON.parse(JSON.stringify(record))).toStrictEqual(record);
    records.push(record);
  };
  return { records, onSigned, ...(await scene(node, { onSigned, ...options })) };
}

test("every version is in the journal before it leaves", async () => {
  const unrecorded = [];
  const world = await journalled({
    onSend({ tx, count, forward }) {
      if (!world.records.some(({ hash }) => hash === tx.hash)) unrecorded.push(tx);
      return count === 1 ? Promise.reject(rpcError("transaction underpriced")) : forward();
    },
  });
  await hold();
  const pending = await world.manager.send({ to: world.to, value: 7, label: "invoice 17" });
  expect([await pending.speedUp(), await pending.cancel(), unrecorded]).toEqual([true, true, []]);
  const [{ id }] = world.records;
  expect(world.records).toMatchObject(Array(4).fill({ id, label: "invoice 17", nonce: 0, value: "7" }));
  await mine();
  expect(await statusOf(pending)).toBe("cancelled");
  expect(await statusOf(world.restarted().resume(world.records.at(-1)))).toBe("cancelled");
});

test("a version whose record fails is not sent", async () => {
  let isFull = true;
  const { pay, sent, expectEnd } = await scene(node, {
    onSigned: async () => isFull && Promise.reject("full"),
  });
  await hold();
  await expect(pay(1)).rejects.toBe("full");
  isFull = false;
  const pending = await pay(7);
  isFull = true;
  await expect(pending.cancel()).rejects.toBe("full");
  await mine();
  expect([await statusOf(pending), new Set(sent.map(({ hash }) => hash)).size]).toEqual(["confirmed", 1]);
  await expectEnd({ received: 7, nonces: 1 });
});

test.each(["never sent", "pending", "mined", "sped up after the record"])(
  "a payment that is %s is paid once, however often it is resumed",
  async (state) => {
    const { records, onSigned, restarted, to, expectEnd } = await journalled();
    await hold();
    const crash = (record) => Promise.reject(onSigned(record));
    const first = restarted(state === "never sent" ? { onSigned: crash } : {}).send({ to, value: 7 });
    const original = await first.catch(() => undefined);
    if (state.startsWith("sped")) await original.speedUp();
    if (state !== "pending") await mine();
    const [manager, other] = [restarted(), restarted()];
    const resumed = [manager, manager, other].map((each) => each.resume(records[0]));
    const next = await manager.send({ to, value: 7 });
    await Promise.all(resumed);
    await mine();
    const outcomes = await Promise.all(resumed.map(async (each) => (await each).wait()));
    outcomes.push(await (await manager.resume(records[0])).wait());
    const transactionHash = original?.hash ?? records[0].hash;
    expect(outcomes).toMatchObject(Array(4).fill({ status: "confirmed", receipt: { transactionHash } }));
    expect([await statusOf(next), next.nonce]).toEqual(["confirmed", 1]);
    await expectEnd({ received: 14, nonces: 2 });
  },
);

test("a resumed payment can be cancelled, and never takes another nonce", async () => {
  const { records, onSigned, restarted, to, sendFromOutside, expectEnd } = await journalled();
  const crashing = restarted({ onSigned: (record) => Promise.reject(onSigned(record)) });
  await expect(crashing.send({ to, value: 7 })).rejects.toBeUndefined();
  await sendFromOutside(0);
  await hold();
  expect(await statusOf(restarted().resume(records[0]))).toBe("timeout");
  await expect(crashing.send({ to, value: 7 })).rejects.toBeUndefined();
  const pending = await restarted().resume(records[1]);
  expect(await pending.cancel()).toBe(true);
  await mine();
  expect(await statusOf(pending)).toBe("cancelled");
  await expectEnd({ received: 0, nonces: 2 });
});

test("payments that the node has lost are all paid, whatever the order in which they are resumed", async () => {
  const [lost, chain, records] = [quietChain(), quietChain(), []];
  const first = new TransactionManager(lost, signer, {
    ...quick,
    timeoutMs: 1,
    onSigned: (record) => records.push(record),
  });
  await Promise.all([1, 2, 3].map((value) => statusOf(first.send({ to: payee, value }))));
  const [manager, resumed] = [new TransactionManager(chain, signer, quick), []];
  for (const record of records.reverse()) {
    resumed.push(await manager.resume(record));
    await sleep(60);
    chain.step();
  }
  expect(await Promise.all(resumed.map(statusOf))).toEqual(Array(3).fill("confirmed"));
});

test("no record lands after the outcome", async () => {
  const [chain, events] = [quietChain(), []];
  async function onSigned() {
    if (events.length > 0)
      await sleep(0)
        .then(() => chain.step())
        .then(() => sleep(200));
    events.push("record");
  }
  const pending = await new TransactionManager(chain, signer, { ...quick, onSigned }).send({ to: payee });
  await Promise.all([pending.speedUp(), pending.wait().then(({ status }) => events.push(status))]);
  expect(events).toEqual(["record", "record", "confirmed"]);
});

test("after a cancel() that gave false, the last record is of the payment", async () => {
  const onSend = ({ tx, forward }) => (tx.value ? forward() : Promise.reject(rpcError("insufficient funds")));
  const { records, pay } = await journalled({ onSend });
  await hold();
  const pending = await pay(7);
  expect([await pending.cancel(), records.at(-1).hash]).toEqual([false, records[0].hash]);
  await mine();
  await pending.wait();
});

const saved = JSON.parse(
  readFileSync(new URL("../fixtures/transaction-record-v1/sped-up.json", import.meta.url), "utf8"),
);

test("a resume that fails says that the payment may still execute", async () => {
  const down = { request: () => Promise.reject(new Error("fetch failed")) };
  for (const [provider, record, code] of [
    [down, saved, "ERR_RPC"],
    [node, saved, "ERR_OUT_OF_RANGE"],
    [quietChain(), { ...saved, nonce: 9 }, "ERR_OUT_OF_RANGE"],
  ]) {
    const error = await new TransactionManager(provider, signer, quick).resume(record).catch((each) => each);
    expect(error).toMatchObject({
      code,
      message: expect.stringMatching(/may still execute.*keep its record/),
    });
    expect(error.message).not.toContain("not sent");
  }
});

test("a record of version 1 is resumed, whatever the order of its keys", async () => {
  const chain = quietChain();
  const reversed = JSON.parse(JSON.stringify(saved), (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value,
  );
  const pending = await new TransactionManager(chain, signer, quick).resume(reversed);
  chain.step();
  expect(await pending.wait()).toMatchObject({
    status: "confirmed",
    receipt: { transactionHash: saved.hash },
  });
  expect(chain.mined).toMatchObject([{ to: payee, value: "0x7" }]);
});

test("a record that is damaged, or is another account's or chain's, is refused", async () => {
  const chain = quietChain();
  const manager = new TransactionManager(chain, signer, quick);
  const paths = (value, path) => [
    path,
    ...(typeof value === "object"
      ? Object.keys(value).flatMap((key) => paths(value[key], [...path, key]))
      : []),
  ];
  const fields = paths(saved, ["record"]);
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...fields),
      fc.oneof(fc.jsonValue(), fc.constant(undefined)),
      async (path, value) => {
        const holder = { record: structuredClone(saved) };
        const parent = path.slice(0, -1).reduce((each, key) => each[key], holder);
        fc.pre(parent[path.at(-1)] !== value);
        parent[path.at(-1)] = value;
        await expect(manager.resume(holder.record)).rejects.toEqual(
          coded(expect.stringMatching(/ARG_TYPE|RANGE/)),
        );
      },
    ),
    { numRuns: 500 },
  );
  for (const label of ["invoice-18", undefined])
    await expect(manager.resume({ ...saved, label })).rejects.toThrow("a field has changed");
  await expect(new TransactionManager(chain, { ...signer, address: payee }).resume(saved)).rejects.toThrow(
    "record.from",
  );
  await expect(new TransactionManager(node, signer).resume(saved)).rejects.toThrow("record.chainId");
  expect(chain.seen).toEqual([]);
});
