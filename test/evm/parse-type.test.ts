import fc from "fast-check";
import { parseType, solType } from "strcell/evm";
import { expect, test } from "vitest";
import { nameOf, solTypes } from "../support/abi";
import { coded } from "../support/errors";

const named = (name, span = name, sizes = []) => ({ span, stem: { span: name, name }, sizes });

test("a type is taken apart into its stem and sizes", () => {
  expect(parseType("uint8[2][]")).toEqual(named("uint8", "uint8[2][]", [2, null]));
  expect(parseType("MyStruct")).toEqual(named("MyStruct"));
  expect(parseType("(uint8,(uint8[],bool))[39]")).toMatchObject({
    stem: { span: "(uint8,(uint8[],bool))" },
    sizes: [39],
  });
  expect(parseType("tuple( a , b[] )").stem).toEqual({
    span: "tuple( a , b[] )",
    components: [named("a"), named("b", "b[]", [null])],
  });
  expect(parseType("()").stem.components).toEqual([]);
  expect(solType("tuple( uint , int[] )").name).toBe("(uint256,int256[])");
});

test.each([
  ["(address who, uint n)", "(address,uint256)"],
  [
    " tuple (address payable [ 2 ] memory to,\n  (bool ok, bytes32[]ids) [] calldata) ",
    "(address[2],(bool,bytes32[])[])",
  ],
  ["(address indexed from, string memoryless, address payables)", "(address,string,address)"],
  ["address payable", "address"],
  ["string memory", "string"],
  ["(uint n)[] calldata ", "(uint256)[]"],
  ["address payable indexed", "address"],
])("%j is %s", (text, name) => {
  expect(solType(text).name).toBe(name);
});

test("a member keeps its name", () => {
  expect(parseType("(a[] memory first, b, c indexed)").stem.components).toStrictEqual([
    { ...named("a", "a[]", [null]), name: "first" },
    named("b"),
    named("c"),
  ]);
});

test.each([
  ["", 0],
  ["T[0]", 2],
  ["T[01]", 2],
  ["T[-1]", 2],
  ["T[1", 3],
  ["T]", 1],
  ["(,)", 1],
  ["(a,)", 3],
  ["(a b c)", 4],
  ["(address uint256)", 9],
  ["a b", 2],
  ["a memoryless", 2],
  ["((a)", 4],
  ["(a))", 3],
  ["1a", 0],
  ["a(b)", 1],
  [`T[${"9".repeat(20)}]`, 17],
])("%j is refused at offset %i", (text, offset) => {
  expect(() => parseType(text)).toThrow(coded("ERR_INVALID_TYPE", { offset }));
});

test.each([
  "uint7",
  "uint264",
  "uint08",
  "bytes0",
  "bytes33",
  "MyStruct",
  "tuple",
  "toString",
  "uint8[99999999999]",
])("%s parses, but is no type", (name) => {
  expect(parseType(name).span).toBe(name);
  expect(() => solType(`(bool,${name})`)).toThrow(coded("ERR_INVALID_TYPE", { offset: 6 }));
});

test("nesting stops at 64, arrays counted", () => {
  const nested = (tuples, inner, outer) =>
    `${"(".repeat(tuples)}bool${"[]".repeat(inner)}${")".repeat(tuples)}${"[]".repeat(outer)}`;
  for (const [tuples, inner, outer] of [
    [64, 0, 0],
    [0, 64, 0],
    [20, 22, 22],
  ]) {
    expect(solType(nested(tuples, inner, outer)).name).toBe(nested(tuples, inner, outer));
    for (const text of [
      nested(tuples + 1, inner, outer),
      nested(tuples, inner + 1, outer),
      nested(tuples, inner, outer + 1),
    ])
      expect(() => parseType(text)).toThrow(/deeper than 64/);
  }
  for (const count of [60_000, 10_000_000])
    expect(() => parseType("(".repeat(count))).toThrow(coded("ERR_INVALID_TYPE"));
});

test("a mutated type resolves to a name that resolves to itself, or is refused with an offset", () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom(..."()[], 019a\0é", "", "tuple")), {
    maxLength: 3,
  });
  fc.assert(
    fc.property(solTypes(), edits, (type, changes) => {
      const text = changes.reduce(
        (old, [place, count, added]) =>
          old
            .split("")
            .toSpliced(place % (old.length + 1), count, added)
            .join(""),
        nameOf(type),
      );
      let name = "";
      try {
        ({ name } = solType(text));
      } catch (error) {
        expect(error).toEqual(
          coded("ERR_INVALID_TYPE", { offset: expect.toSatisfy((at) => at >= 0 && at <= text.length) }),
        );
        return;
      }
      expect(solType(name).name).toBe(name);
    }),
    { numRuns: 3000 },
  );
});
