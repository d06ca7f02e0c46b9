// Bumps, speed-ups and cancellations, which must never displace what the account's owner has sent.
import { expect, test } from "vitest";
import {
  outcomeOf,
  rpcError,
  simulate,
  sleep,
  statusesOf,
  statusOf,
  useSimulatedTime,
} from "../support/simulated-chain";

useSimulatedTime();
const fees = ["maxFeePerGas", "maxPriorityFeePerGas"];
const versionsIn = (sent) => [...new Map(sent.map((tx) => [tx.hash, tx])).values()];
const cheap = { maxFeePerGas: 2e9, maxPriorityFeePerGas: 1e8 };

test.each([
  ["speedUp", 1.149, "confirmed", [7]],
  ["cancel", 2, "cancelled", []],
])("%s replaces it, with %f times the fees", async (method, factor, status, paid) => {
  const { pay, sent, chain } = simulate();
  const pending = await pay(7);
  expect([await pending[method](), pending.hash]).toEqual([true, sent[1].hash]);
  for (const fee of fees) expect(sent[1][fee]).toBeGreaterThanOrEqual(factor * sent[0][fee]);
  expect(await pending.wait()).toMatchObject({ status, receipt: { transactionHash: pending.hash } });
  expect([await pending[method](), chain.paid]).toEqual([false, paid]);
});

test.each([
  "Gas price below configured minimum gas price",
  "FEE_TOO_LOW: fee too low",
  "transaction underpriced",
  "max fee per gas less than block base fee",
])("'%s' raises both fees by at least a tenth", async (words) => {
  const onSend = ({ forward }) => (versionsIn(sent).length < 3 ? Promise.reject(rpcError(words)) : forward());
  const { pay, sent } = simulate({ feeBumpPercent: 10, onSend });
  expect(await statusOf(pay(7))).toBe("confirmed");
  const versions = versionsIn(sent);
  for (const fee of fees)
    for (const at of [1, 2])
      expect(10 * versions[at][fee]).toBeGreaterThanOrEqual(11 * versions[at - 1][fee]);
});

test.each([
  [{ maxRetries: 2 }, 3],
  [{ maxRetries: 100, maxFeePerGas: 4.7e9 }, 4],
])("bumps stop at %o", async (options, count) => {
  const onSend = () => Promise.reject(rpcError("transaction underpriced"));
  const { pay, sent } = simulate({ onSend, cancelOnTimeout: false, ...options });
  expect([await statusOf(pay(1)), versionsIn(sent).length]).toEqual(["timeout", count]);
});

test("a cancellation is bumped at a node that wants more for a replacement", async () => {
  const onSend = ({ tx, forward }) =>
    tx.value === 0 && tx.maxPriorityFeePerGas < 2.5e9
      ? Promise.reject(rpcError("replacement transaction underpriced"))
      : forward();
  const { pay } = simulate({ onSend });
  const pending = await pay(7);
  expect([await pending.cancel(), await statusOf(pending)]).toEqual([true, "cancelled"]);
});

test("all that are under the base fee are bumped together, though the node says only that it knows them", async () => {
  const { pay, chain } = simulate();
  const pending = await Promise.all(Array.from({ length: 20 }, () => pay(1)));
  chain.baseFee = 50e9;
  await sleep(11_900);
  expect([chain.seen.length, await statusesOf(pending)]).toEqual([40, Array(20).fill("confirmed")]);
});

test("a fixed fee, the cap and the balance each forbid a speed-up, and the payment goes on", async () => {
  const [fixed, capped, poor] = [simulate(), simulate({ maxFeePerGas: 3e9 }), simulate()];
  poor.chain.balance = 21_000n * 3_100_000_000n;
  const pending = await Promise.all([fixed.pay(1, { maxPriorityFeePerGas: 5 }), capped.pay(1), poor.pay(1)]);
  expect(await Promise.all(pending.map((each) => each.speedUp()))).toEqual([false, false, false]);
  expect(await statusesOf(pending)).toEqual(Array(3).fill("confirmed"));
  expect(capped.sent[0].maxFeePerGas).toBeLessThanOrEqual(3e9);
});

test("a nonce that a wallet takes while the first version is signed is left to it", async () => {
  const { pay, chain } = simulate({ onSign: ({ nonce }) => nonce === 0 && chain.sendAsOwner(0, 5, cheap) });
  const pending = await pay(7);
  expect([pending.nonce, await statusOf(pending), chain.paid]).toEqual([1, "confirmed", [5, 7]]);
});

test("one that it takes while the first version is recorded is too, and the send does not move", async () => {
  const { pay, chain, sent } = simulate({ onSigned: () => chain.sendAsOwner(0, 5, cheap) });
  expect(await outcomeOf(pay(7))).toEqual({ status: "timeout", replacedBy: chain.seen[0].hash });
  expect([sent, chain.paid]).toEqual([[], [5]]);
});

test.each(["before", "onSign", "onSigned"])(
  "a wallet's replacement is not outbid by cancel(): %s",
  async (moment) => {
    let [calls, replacedBy] = [0, ""];
    const meddle = () => {
      replacedBy = chain.sendAsOwner(0, 5, { maxFeePerGas: 3.5e9, maxPriorityFeePerGas: 1.2e9 });
    };
    const { pay, chain, sent } = simulate(
      moment === "before" ? {} : { [moment]: () => ++calls === 2 && meddle() },
    );
    chain.isMining = false;
    const pending = await pay(7);
    if (moment === "before") meddle();
    expect(await pending.cancel()).toBe(moment === "onSigned");
    await sleep(400_000);
    chain.isMining = true;
    expect([await pending.wait(), sent.length]).toEqual([{ status: "timeout", replacedBy }, 1]);
  },
);

test("nor is one that is queued behind a gap, which only a refusal shows", async () => {
  const { pay, chain } = simulate();
  chain.sendAsOwner(3, 5, { maxFeePerGas: 3.1e9, maxPriorityFeePerGas: 1e9 });
  expect([await statusOf(pay(7, { nonce: 3 })), chain.seen.length]).toEqual(["timeout", 1]);
});

test("a signer that hangs in a bump holds up no send, and what it gives too late is not sent", async () => {
  let signings = 0;
  const { pay, chain, sent } = simulate({ onSign: () => ++signings === 2 && sleep(200_000) });
  const first = await pay(1);
  chain.baseFee = 50e9;
  await sleep(30_000);
  chain.baseFee = 1e9;
  expect(await statusesOf([first, pay(2)])).toEqual(["confirmed", "confirmed"]);
  await sleep(200_000);
  expect([signings, versionsIn(sent).length]).toEqual([3, 2]);
});
