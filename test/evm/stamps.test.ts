import { createRequire } from "node:module";
import fc from "fast-check";
import { expect, test } from "vitest";
import { built } from "../support/process";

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
