import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { built } from "../support/process";

const { verdictOf } = createRequire(import.meta.url)(built("evm/transactions/verdict"));

// For each reception: when free to move, and when not.
const receptions = ["refused", "maybe", "accepted"];
const verdicts = {
  itself: ["ran", "ran", "ran", "ran", "ran", "ran"],
  "speed-up": ["unknown", "unknown", "unknown", "unknown", "ran", "ran"],
  "same call": Array(6).fill("unknown"),
  cancellation: Array(6).fill("never ran"),
  "another send": ["move", ...Array(5).fill("never ran")],
  unrelated: ["move", ...Array(5).fill("never ran")],
};

test.each(Object.entries(verdicts))("every verdict on finding %s", (found, expected) => {
  const all = (mayHaveMoved) =>
    receptions.flatMap((reception) =>
      [true, false].map((isFreeToMove) => verdictOf({ found, reception, isFreeToMove, mayHaveMoved })),
    );
  expect(all(false)).toEqual(expected);
  // What gives leave to move says nothing of a payment that may have done so.
  expect(all(true)).toEqual(expected.includes("move") ? Array(6).fill("unknown") : expected);
});
