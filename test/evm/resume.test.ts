import { readFileSync } from "node:fs";
import { TransactionManager } from "strcell/evm";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import {
  outcomeOf,
  payee,
  rpcError,
  signer,
  simulate,
  sleep,
  statusesOf,
  statusOf,
  useSimulatedTime,
} from "../support/simulated-chain";

useSimulatedTime();
const fixture = (name, reviver = undefined) =>
  JSON.parse(
    readFileSync(new URL(`../fixtures/transaction-record-v1/${name}.json`, import.meta.url), "utf8"),
    reviver,
  );

/** `afterStoring(record)` is the rest of `onSigned`. */
function journalled({ afterStoring = () => {}, ...options } = {}) {
  const records = [];
  const onSigned = (record) => {
    records.push(JSON.parse(JSON.stringify(record)));
    expect(record).toStrictEqual(records.at(-1));
    return afterStoring(record);
  };
  return { records, ...simulate({ onSigned, ...options }) };
}

test("every version is in the journal before it leaves", async () => {
  const unrecorded = [];
  const { pay, records, restart } = journalled({
    onSend({ tx, count, forward }) {
      if (!records.some(({ hash }) => hash === tx.hash)) unrecorded.push(tx);
      return count < 3 ? Promise.reject(rpcError("transaction underpriced")) : forward();
    },
  });
  const pending = await pay(7, { label: "invoice 17" });
  await sleep(5000);
  expect([await pending.speedUp(), await pending.cancel(), unrecorded]).toEqual([true, true, []]);
  expect(records).toMatchObject(
    Array(4).fill({ id: records[0].id, label: "invoice 17", nonce: 0, value: "7" }),
  );
  expect([await statusOf(pending), await statusOf(restart().resume(records[3]))]).toEqual([
    "cancelled",
    "cancelled",
  ]);
});

test("a version is not sent until its record is stored, and the send does not reject", async () => {
  let isFull = true;
  const { pay, sent, chain } = journalled({ afterStoring: () => isFull && Promise.reject("full") });
  const pending = await pay(7);
  await sleep(60_000);
  expect(sent).toEqual([]);
  [isFull, chain.isMining] = [false, false];
  await sleep(20_000);
  [isFull, chain.isMining] = [true, true];
  await expect(pending.cancel()).rejects.toBe("full");
  expect([await statusOf(pending), chain.seen.length]).toEqual(["confirmed", 1]);
});

test("a journal that never works ends in a timeout with its error", async () => {
  const { pay, sent } = journalled({ afterStoring: () => Promise.reject("full") });
  expect([await outcomeOf(pay(7)), sent]).toMatchObject([
    { status: "timeout", error: { cause: "full" } },
    [],
  ]);
});

test.each(["never sent", "pending", "final"])(
  "a payment that is %s is paid once, however often it is resumed",
  async (state) => {
    const { records, restart, pay, chain } = journalled(
      state === "never sent" ? { onSend: ({ count, forward }) => count > 1 && forward() } : {},
    );
    const original = await pay(7);
    if (state === "final") await original.wait();
    await restart().resume(records[0]);
    const manager = restart();
    const resumed = [manager.resume(records[0]), manager.resume(records[0])];
    expect(await statusesOf([...resumed, manager.send({ to: payee, value: 8 })])).toEqual(
      Array(3).fill("confirmed"),
    );
    expect([await statusOf(manager.resume(records[0])), chain.paid]).toEqual(["confirmed", [7, 8]]);
  },
);

test("a job that is started again after a crash does not pay a label that is resumed", async () => {
  const { records, restart, pay, chain } = journalled();
  await pay(7, { label: "invoice-17" });
  const manager = restart();
  const isRefused = () =>
    expect(manager.send({ to: payee, value: 7, label: "invoice-17" })).rejects.toEqual(
      coded("ERR_DUPLICATE_LABEL"),
    );
  const [resumed] = await Promise.all([manager.resume(records[0]), isRefused()]);
  expect(await statusOf(resumed)).toBe("confirmed");
  await isRefused();
  expect(chain.paid).toEqual([7]);
});

test("a record that lacks the version that was mined gives a timeout, until a later one is resumed", async () => {
  const { records, restart, pay } = journalled();
  const pending = await pay(7);
  await pending.speedUp();
  expect(await outcomeOf(restart().resume(records[0]))).toEqual({
    status: "timeout",
    replacedBy: pending.hash,
  });
  const manager = restart();
  expect(await statusesOf(records.map((record) => manager.resume(record)))).toEqual([
    "confirmed",
    "confirmed",
  ]);
});

test("payments that the node has lost are all paid, whatever the order in which they are resumed", async () => {
  const { records, restart, pay, chain } = journalled();
  await Promise.all([1, 2, 3].map((value) => pay(value)));
  const [manager, resumed] = [restart(), []];
  chain.pool.clear();
  for (const record of records.toReversed()) {
    resumed.push(await manager.resume(record));
    await sleep(30_000);
  }
  expect([await statusesOf(resumed), chain.paid]).toEqual([Array(3).fill("confirmed"), [1, 2, 3]]);
});

test("an outcome waits for a record that is being written", async () => {
  const events = [];
  async function afterStoring() {
    if (events.length > 0) {
      for (let blocks = 0; blocks < 3; blocks++) chain.step();
      await sleep(1900);
    }
    events.push("record");
  }
  const { pay, chain } = journalled({ afterStoring });
  const pending = await pay(7);
  await Promise.all([pending.speedUp(), statusOf(pending).then((status) => events.push(status))]);
  expect(events).toEqual(["record", "record", "confirmed"]);
});

test.each([
  ["sped-up", "confirmed"],
  ["cancelled", "cancelled"],
])("the stored record %s is resumed, whatever the order of its keys", async (name, status) => {
  const record = fixture(name, (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value,
  );
  const outcome = await outcomeOf(simulate().manager.resume(record));
  expect(outcome).toMatchObject({ status, receipt: { transactionHash: record.hash } });
});

test("a record that cannot be resumed says that the payment may still execute", async () => {
  const saved = fixture("sped-up");
  const { manager, chain, sent } = simulate();
  const down = simulate({ onRead: () => Promise.reject(new Error("fetch failed")) }).manager;
  const changed = { nonce: 9, value: "8", label: "b", to: null, version: 2, state: { versions: [] } };
  for (const [resumer, record, code] of [
    [down, saved, "ERR_RPC"],
    [simulate({ onRead: () => "0x539" }).manager, saved, "ERR_OUT_OF_RANGE"],
    [new TransactionManager(chain, { ...signer, address: payee }), saved, "ERR_OUT_OF_RANGE"],
    [manager, JSON.stringify(saved), "ERR_INVALID_ARG_TYPE"],
    ...Object.entries(changed).map(([field, value]) => [
      manager,
      { ...saved, [field]: value },
      "ERR_OUT_OF_RANGE",
    ]),
  ]) {
    const message = expect.stringMatching(/may still execute.*keep its record/);
    await expect(resumer.resume(record)).rejects.toEqual(coded(code, { message }));
  }
  for (const resumer of [down, manager])
    await expect(resumer.send({ to: payee, label: saved.label })).rejects.toEqual(
      coded("ERR_DUPLICATE_LABEL"),
    );
  expect(sent).toEqual([]);
});
