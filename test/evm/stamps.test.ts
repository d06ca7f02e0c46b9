import { createRequire } from "node:module";
import fc from "fast-check";
import { TransactionManager } from "strcell/evm";
import { expect, test } from "vitest";
import { built } from "../support/process";
import { quick, statusOf } from "../support/sending";
import { payee, quietChain, signer } from "../support/simulated-chain";

const { isStamped, stamped, tagOf } = createRequire(import.meta.url)(built("evm/transactions/fees"));

const wei = fc.oneof(fc.bigInt(0n, 200_000n), fc.bigInt(0n, 10n ** 11n));
const fees = fc
  .tuple(wei, wei)
  .map(([base, tip]) => ({ maxFeePerGas: base + tip, maxPriorityFeePerGas: tip }));

test("a stamp stays within the cap, costs little, and a replacement's has the first one's tag", () => {
  fc.assert(
    fc.property(
      fees,
      fc.option(wei, { nil: 2n ** 255n }),
      fc.option(fc.bigInt(0n, 2n ** 20n - 1n)),
      (given, cap, tag) => {
        const result = stamped(given, { cap }, tag ?? undefined).fees;
        expect(result.maxPriorityFeePerGas).toSatisfy((tip) => tip >= 0n && tip <= result.maxFeePerGas);
        expect(result.maxFeePerGas).toSatisfy((max) => max <= cap && max <= given.maxFeePerGas + 1_200_000n);
        expect(result.maxPriorityFeePerGas).toBeLessThanOrEqual(given.maxPriorityFeePerGas + 65_521n);
        if (cap < 2n ** 255n) return;
        expect([isStamped(result), tagOf(result)]).toEqual([true, tag ?? tagOf(result)]);
        expect(result.maxFeePerGas).toBeGreaterThanOrEqual(given.maxFeePerGas);
      },
    ),
    { numRuns: 3000 },
  );
});

test.each([
  ["a cap of 0.01 gwei", { maxFeePerGas: 1e7 }, {}],
  ["that cap and fixed gas", { maxFeePerGas: 1e7 }, { gas: 21_000 }],
  ["a cap of 1,000 wei", { maxFeePerGas: 1000 }, {}],
  ["a fixed tip", {}, { maxPriorityFeePerGas: 1e9 }],
])("with %s, the equal payments of separate managers are different bytes", async (_, options, request) => {
  const hashes = new Set();
  const onSigned = ({ hash }) => Promise.reject(hashes.add(hash));
  for (let count = 0; count < 40; count++) {
    const manager = new TransactionManager(quietChain(), signer, { ...quick, ...options, onSigned });
    await expect(manager.send({ to: payee, value: 7, ...request })).rejects.toBe(hashes);
  }
  // A few may meet by chance.
  expect(hashes.size).toBeGreaterThan(32);
});

test("a whole balance under a small cap is given no gas to spare", async () => {
  const chain = quietChain();
  const provider = {
    request: async (call) =>
      call.method === "eth_getBalance" ? `0x${(21_000_007).toString(16)}` : chain.request(call),
  };
  const pending = await new TransactionManager(provider, signer, { ...quick, maxFeePerGas: 1000 }).send({
    to: payee,
    value: 7,
  });
  chain.step();
  expect([await statusOf(pending), Number(chain.mined[0].gas)]).toEqual(["confirmed", 21_000]);
});
