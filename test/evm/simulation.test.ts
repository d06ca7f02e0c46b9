import fc from "fast-check";
import { TransactionManager } from "strcell/evm";
import { expect, test } from "vitest";
import { SimulatedChain, safeDepth, signer } from "../support/simulated-chain";

const options = {
  confirmations: safeDepth,
  pollIntervalMs: 1,
  rebroadcastIntervalMs: 2,
  retryDelayMs: 0,
  timeoutMs: 20_000,
};
const to = `0x${"bb".repeat(20)}`;
const tick = () => new Promise((resolve) => setTimeout(resolve, 1));

/** The owner speeds up or cancels something that is pending. */
function useWallet(chain, cancels) {
  const [tx] = chain.pool.values();
  // Two managers' equal payments at one nonce have the same speed-up, so nothing could tell whose it is.
  if (tx === undefined || (!cancels && tx.value === "0x1")) return;
  const { from, hash, ...unsigned } = tx;
  const fees = {
    maxFeePerGas: 2n * BigInt(tx.maxFeePerGas),
    maxPriorityFeePerGas: 2n * BigInt(tx.maxPriorityFeePerGas),
  };
  chain.accept(signer.signTransaction({ ...unsigned, ...fees, ...(cancels && { to: from, value: 0n }) }));
}

test("with two managers, a wallet and an unreliable chain, what is paid is exactly what is reported", async () => {
  const statuses = new Set();
  await fc.assert(
    fc.asyncProperty(fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat(9999)))), async (numbers) => {
      const chance = () => numbers.next().value / 10_000;
      const chain = new SimulatedChain(chance);
      const managers = [0, 1].map(() => new TransactionManager(chain, signer, options));
      const values = [1, 1, 1, 1, 2, 3, 4, 5];
      let running = values.length;
      const outcomes = values.map(async (value, index) => {
        for (let wait = 8 * chance(); wait > 1; wait--) await tick();
        try {
          const pending = await managers[index % 2].send({ to, value });
          if (chance() < 0.3) await (chance() < 0.5 ? pending.speedUp() : pending.cancel());
          return await pending.wait();
        } catch (error) {
          return { status: error.code };
        } finally {
          running--;
        }
      });
      for (let rest = 20; running > 0 || rest-- > 0; await tick()) {
        if (chance() < 0.15) useWallet(chain, chance() < 0.4);
        chain.step();
      }
      const reported = (await Promise.all(outcomes)).flatMap(({ status, receipt }, index) => {
        statuses.add(status);
        return status === "confirmed" ? [`${values[index]} ${receipt.transactionHash}`] : [];
      });
      const paid = chain.mined
        .filter((tx) => tx.to === to)
        .map(({ value, hash }) => `${Number(value)} ${hash}`);
      expect(reported.sort()).toEqual(paid.sort());
    }),
    { numRuns: 60, endOnFailure: true },
  );
  expect([...statuses].filter((status) => status !== "ERR_RPC").sort()).toEqual(["cancelled", "confirmed"]);
});
