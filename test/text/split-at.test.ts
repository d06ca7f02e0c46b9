import { CompactString, fixedString } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";

test.each([CompactString, fixedString(8)])("a %o is split at an offset, and stays as it is", (Class) => {
  const text = Class.from("żab");
  expect([0, 2, 4].map((offset) => text.splitAt(offset).map(String))).toEqual([
    ["", "żab"],
    ["ż", "ab"],
    ["żab", ""],
  ]);
  const [head, tail] = text.splitAt(2);
  expect([`${head.push("!")}`, `${text}`, tail instanceof Class]).toEqual(["ż!", "żab", true]);
  expect(() => text.splitAt(1)).toThrow(coded("ERR_CHAR_BOUNDARY", { offset: 1 }));
  for (const offset of [5, -1, 0.5]) expect(() => text.splitAt(offset)).toThrow(coded("ERR_OUT_OF_RANGE"));
});
