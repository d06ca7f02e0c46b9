// An array's `map` passes an index after each value. No function may take that for an argument of its own.
import * as strcell from "strcell";
import * as evm from "strcell/evm";
import { expect, test } from "vitest";

const address = "0xd8dA6BF26964aF9D7eEd9e03E53415D37aA96045";
const samples = [
  "abcd",
  "0x00ff00ff",
  address,
  Uint8Array.of(97, 98, 99, 100),
  ["a", "b"],
  [["a", "b"]],
  97,
  97n,
];
const owners = { strcell, evm, ...strcell, ...evm, Name: strcell.fixedString(4), B32: strcell.fixedBytes(4) };

const functions = Object.entries(owners).flatMap(([ownerName, owner]) =>
  Object.getOwnPropertyNames(owner)
    .filter((name) => /^[a-z]/.test(name) && typeof owner[name] === "function")
    .filter((name) => !/^(unsafe|random|read|count|write|load|open|merge|find|fromAsync)/.test(name))
    .map((name) => [`${ownerName}.${name}`, owner[name]]),
);

function attempt(call) {
  try {
    return [call()];
  } catch {
    return [];
  }
}

test("each function gives as a callback what it gives alone, or throws", () => {
  const working = new Set();
  for (const [name, call] of functions) {
    for (const sample of samples) {
      const [alone] = attempt(() => call(sample));
      const [mapped] = attempt(() => [sample, sample, sample].map(call));
      if (alone === undefined || mapped === undefined) continue;
      const shown = (value) => (value[Symbol.iterator] ? [...value].map(String) : `${value}`);
      if (!name.endsWith("cstrArray")) expect(mapped.map(shown), name).toEqual(Array(3).fill(shown(alone)));
      working.add(name);
    }
  }
  const expected = [
    "CompactBytes.from",
    "CompactString.fromUtf16",
    "Address.parseChecksummed",
    "strcell.wcstr",
    "Name.fromBytes",
  ];
  expect([...working]).toEqual(expect.arrayContaining(expected));
});
