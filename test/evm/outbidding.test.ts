// A wallet's cancellation stays in the pool, whenever it comes, though the manager has a version with higher fees.
import { TransactionManager } from "strcell/evm";
import { expect, test } from "vitest";
import { quick, statusOf } from "../support/sending";
import { payee, quietChain, signer } from "../support/simulated-chain";

const payment = { to: payee, value: 7 };
const options = { ...quick, feeBumpPercent: 100 };

/** With fees that only just replace the pending payment's. */
function cancelInWallet(chain) {
  const { maxFeePerGas, maxPriorityFeePerGas } = chain.pool.get(0);
  const raised = (fee) => (BigInt(fee) * 111n) / 100n;
  const fees = { maxFeePerGas: raised(maxFeePerGas), maxPriorityFeePerGas: raised(maxPriorityFeePerGas) };
  chain.accept(
    signer.signTransaction({ nonce: 0, to: signer.address, value: 0n, data: "0x", ...fees }),
    true,
  );
}

async function expectCancelled(chain, pending) {
  chain.step();
  expect([await statusOf(pending), chain.mined]).toMatchObject(["cancelled", [{ isOwners: true }]]);
}

test.each(["the signer", "the journal"])("one that is made while %s works on a speed-up", async (worker) => {
  const [chain, records] = [quietChain(), []];
  const work = (who) => who === worker && chain.seen.length === 1 && cancelInWallet(chain);
  function signTransaction(tx) {
    work("the signer");
    return signer.signTransaction(tx);
  }
  function onSigned(record) {
    work("the journal");
    records.push(record);
  }
  const manager = new TransactionManager(chain, { ...signer, signTransaction }, { ...options, onSigned });
  const pending = await manager.send(payment);
  expect([await pending.speedUp(), records.at(-1).hash]).toEqual([false, records[0].hash]);
  await expectCancelled(chain, pending);
});

test("one that is made after a speed-up was lost on its way", async () => {
  const chain = quietChain();
  let first: string | undefined;
  let looks = 0;
  const provider = {
    async request(call) {
      const isBroadcast = call.method === "eth_sendRawTransaction";
      if (isBroadcast) first ??= call.params[0];
      if (isBroadcast && call.params[0] !== first && chain.seen.length === 1) {
        cancelInWallet(chain);
        throw new Error("socket hang up");
      }
      // Each round of sending again ends with a look at the base fee.
      if (call.params[0] === "latest" && chain.seen.length > 1) looks++;
      return chain.request(call);
    },
  };
  const pending = await new TransactionManager(provider, signer, options).send(payment);
  expect(await pending.speedUp()).toBe(true);
  await expect.poll(() => looks).toBeGreaterThan(1);
  await expectCancelled(chain, pending);
});

test("one that is made after a crash between a speed-up's record and its broadcast", async () => {
  const [chain, records] = [quietChain(), []];
  const onSigned = (record) => records.push(record) === 2 && Promise.reject("crash");
  const original = await new TransactionManager(chain, signer, { ...options, onSigned }).send(payment);
  await expect(original.speedUp()).rejects.toBe("crash");
  cancelInWallet(chain);
  await expectCancelled(chain, await new TransactionManager(chain, signer, options).resume(records[1]));
  await original.wait();
});
