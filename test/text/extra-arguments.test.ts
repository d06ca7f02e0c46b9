import {
  B256,
  CompactBytes,
  CompactString,
  cstr,
  cstrArray,
  fixedRecord,
  fixedString,
  hamming,
  TinyStr4,
} from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";

const text = () => CompactString.from("xabx");
const { ZERO } = B256;

test.each([
  () => text().toString("hex"),
  () => ZERO.toString("base64"),
  () => text().trim("x"),
  () => fixedString(4).from("xa").trimStartInPlace("x"),
  () => text().pop(2),
  () => text().remove(0, 2),
  () => text().insert(0, "a", "b"),
  () => text().hash("sha256"),
  () => text().asBytes(1, 2),
  () => text().lines({ skipEmpty: true }),
  () => text().toUpperCase("tr"),
  () => text().compare("A", { caseFirst: "upper" }),
  () => CompactBytes.from("a").compare("ba", 1),
  () => cstr("a").compare("ba", 1),
  () => ZERO.xor(ZERO, ZERO),
  () => B256.from(new Uint8Array(32), 4),
  () => TinyStr4.from("a").toInteger("be"),
  () => TinyStr4.fromInteger(97, "be"),
  () => CompactString.join(["a"], ",", { lossy: true }),
  () => cstrArray(["a"], { lossy: true }),
  () => hamming("a", "b", { max: 0 }),
  () => fixedRecord({ count: "u8" }, { align: 4 }),
  () => fixedRecord({ count: "u8" }).encode({ count: 1 }, new Uint8Array(1)),
])("an argument that would be dropped is refused: %s", (call) => {
  expect(call).toThrow(coded("ERR_INVALID_ARG_TYPE"));
});

test("what map and forEach add is not", () => {
  expect(["a", "b"].map(TinyStr4.from).join()).toBe("a,b");
  expect(["a", "z"].map(text().compare, text())).toEqual([1, -1]);
});
