import fc from "fast-check";
import { B256, CompactString } from "strcell";
import { Address, solType } from "strcell/evm";
import {
  concat,
  decodeAbiParameters,
  encodeAbiParameters,
  encodePacked,
  hashStruct,
  keccak256,
  toHex,
} from "viem";
import { expect, test } from "vitest";
import { leafNames, mutated, mutations, nameOf, plain, solTypes, typedValues, words } from "../support/abi";
import { coded } from "../support/errors";

/** viem gives small integers as numbers, and drops a leading NUL or U+FEFF from a string. */
const asViemReads = (value) =>
  Array.isArray(value)
    ? value.map(asViemReads)
    : typeof value === "string"
      ? value.replace(/^[\0\ufeff]+/, "")
      : typeof value === "number"
        ? BigInt(value)
        : value;

test("encoding and decoding agree with viem, and round-trip", () => {
  fc.assert(
    fc.property(typedValues(), ([type, value]) => {
      const codec = solType(nameOf(type));
      const encoded = codec.encode(value);
      expect(toHex(encoded)).toBe(encodeAbiParameters([type], [value]));
      expect([codec.sizeOf(value), codec.encodedSize, codec.check(value)]).toEqual([
        encoded.length,
        codec.isDynamic ? null : encoded.length,
        value,
      ]);
      for (const strict of [undefined, true, false])
        expect(plain(codec.decode(encoded, { strict }))).toEqual(value);
      expect(asViemReads(plain(codec.decode(toHex(encoded))))).toEqual(
        asViemReads(decodeAbiParameters([type], encoded)[0]),
      );
      expect(codec.encode(codec.decode(encoded))).toEqual(encoded);
      const params = type.type === "tuple" ? encodeAbiParameters(type.components, value) : toHex(encoded);
      expect([toHex(codec.encodeParams(value)), plain(codec.decodeParams(params))]).toEqual([params, value]);
    }),
    { numRuns: 400 },
  );
});

test("packed encoding agrees with viem", () => {
  const fixed = leafNames.filter((name) => name !== "string" && name !== "bytes");
  const names = fc.constantFrom(
    ...leafNames,
    ...fixed.flatMap((name) => [`${name}[]`, `${name}[2]`, `${name}[2][]`]),
  );
  const lists = fc
    .array(names, { maxLength: 4 })
    .map((types) => ({ type: "tuple", components: types.map((type) => ({ type })) }));
  fc.assert(
    fc.property(typedValues(lists), ([list, values]) => {
      const codec = solType(nameOf(list));
      const packed = codec.encodePacked(values);
      const names = list.components.map(nameOf);
      expect(toHex(packed)).toBe(encodePacked(names, values));
      expect(codec.packedEncodedSize).toBe(codec.isDynamic ? null : packed.length);
    }),
    { numRuns: 250 },
  );
  expect(toHex(solType("int8[]").encodePacked([-1]))).toBe(words(-1));
  expect(toHex(solType("bytes2[]").encodePacked(["0x1234"]))).toBe(words("1234"));
});

test("EIP-712 words agree with viem, and a tuple's is the hash of its members'", () => {
  fc.assert(
    fc.property(typedValues(solTypes().filter(({ components }) => !components)), ([{ type }, value]) => {
      const word = toHex(solType(type).eip712DataWord(value));
      const expected = hashStruct({
        data: { value },
        primaryType: "S",
        types: { S: [{ name: "value", type }] },
      });
      expect(keccak256(concat([keccak256(toHex(`S(${type} value)`)), word]))).toBe(expected);
      expect(toHex(solType(`(${type},bool)`).eip712DataWord([value, true]))).toBe(
        keccak256(concat([word, words(1)])),
      );
    }),
    { numRuns: 250 },
  );
});

test("values may be strcell's own types, and a function is 24 bytes", () => {
  const codec = solType("(address,bytes32,string,uint8,function)");
  const values = [
    Address.withLastByte(1),
    B256.withLastByte(2),
    CompactString.from("a"),
    3,
    new Uint8Array(24).fill(255),
  ];
  expect(toHex(codec.encodeParams(values))).toBe(words(1, 2, 160, 3, "ff".repeat(24), 1, "61"));
});

test.each([
  ["uint8", 256, "ERR_OUT_OF_RANGE"],
  ["uint256", -1n, "ERR_OUT_OF_RANGE"],
  ["int8", 128, "ERR_OUT_OF_RANGE"],
  ["int8", -129, "ERR_OUT_OF_RANGE"],
  ["uint256", 2 ** 53, "ERR_OUT_OF_RANGE"],
  ["uint256", "1", "ERR_INVALID_ARG_TYPE"],
  ["bool", 1, "ERR_INVALID_ARG_TYPE"],
  ["bytes2", new Uint8Array(3), "ERR_OUT_OF_RANGE"],
  ["bytes", "0x123", "ERR_INVALID_HEX"],
  ["string", "\ud800", "ERR_INVALID_UTF16"],
  ["address", "0xD8dA6BF26964aF9D7eEd9e03E53415D37aA96045", "ERR_BAD_CHECKSUM"],
  ["bool[2]", [true], "ERR_OUT_OF_RANGE"],
  ["(bool)", { 0: true }, "ERR_INVALID_ARG_TYPE"],
])("%s refuses %o, and says where it is", (name, value, code) => {
  expect(() => solType(name).check(value)).toThrow(coded(code));
  expect(() => solType(`(bool,${name}[])`).encode([true, [value]])).toThrow(
    coded(code, { message: expect.stringMatching(/^value\[1]\[0]: /) }),
  );
  expect(toHex(solType("(bool,bool,bool)").encode([false, false, false]))).toBe(words(0, 0, 0));
});

test("a getter that encodes does not disturb the encoding around it", () => {
  const value = Object.defineProperty([1, 0], 1, { get: () => solType("string").sizeOf("x") });
  expect(toHex(solType("uint8[2]").encode(value))).toBe(words(1, 96));
});

test.each([
  ["uint8", words(0x105), 0, 5n],
  ["int8", words(0xff), 0, -1n],
  ["(bool,bool)", words(1, 2), 32, [true, true]],
  ["address", words(2n ** 160n), 0, `${Address.ZERO}`],
  ["bytes1", words("0102"), 0, "0x01"],
  ["string", words(32, 2, "61ff"), 65, "a\ufffd"],
])("%s refuses %s, unless strict is false", (name, data, offset, repaired) => {
  expect(() => solType(name).decode(data)).toThrow(coded("ERR_ABI_DECODE", { offset }));
  expect(plain(solType(name).decode(data, { strict: false }))).toEqual(repaired);
});

test.each([
  ["bytes after the end", "bool", words(1, 0), 32],
  ["a gap before a tail", "bytes", words(64, 0, 0), 31],
  ["a shared tail", "(bytes,bytes)", words(32, 64, 64, 0), 95],
  ["dirty padding after content", "bytes", words(32, 1, "0102"), 65],
  ["no padding after content", "bytes", `${words(32, 1)}01`, 65],
])("%s is refused only when strict", (_, name, data, offset) => {
  expect(() => solType(name).decode(data)).not.toThrow();
  expect(() => solType(name).decode(data, { strict: true })).toThrow(coded("ERR_ABI_DECODE", { offset }));
});

const allAtOneTail = (count) => [count, ...Array(count).fill(32 * count)];

test.each([
  ["()[] claiming 2^32 - 1 elements", "()[]", words(32, 2 ** 32 - 1)],
  ["a fixed array of empty tuples", "()[999999999][999999999]", "0x"],
  ["a string of length 2^64 - 1", "string", words(32, 2n ** 64n - 1n)],
  ["an array longer than the data", "uint256[]", words(32, 2 ** 32 - 1, 0)],
  ["a fixed array longer than the data", "string[999999999999]", words(32, 0)],
  ["an offset past the end", "bytes", words(2 ** 32 - 1)],
  [
    "nested arrays that share one tail",
    `uint256${"[]".repeat(9)}`,
    words(32, ...Array(9).fill(allAtOneTail(50)).flat()),
  ],
  [
    "strings that share one tail",
    "string[]",
    words(32, ...allAtOneTail(1000), 32_000, ...Array(1000).fill(0)),
  ],
])("%s is refused", (_, name, data) => {
  for (const strict of [undefined, false])
    expect(() => solType(name).decode(data, { strict })).toThrow(
      coded("ERR_ABI_DECODE", { offset: expect.any(Number) }),
    );
});

test("a value that holds itself many times over is refused", () => {
  const doubled = (depth, value = []) => (depth === 0 ? value : doubled(depth - 1, [value, value]));
  expect(() => solType(`()${"[2]".repeat(60)}`).encode(doubled(60))).toThrow(coded("ERR_CAPACITY"));
  expect(() => solType("bool[]").encode(new Array(2 ** 32 - 1))).toThrow(coded("ERR_CAPACITY"));
});

test("mutated data gives a value that encodes, or ERR_ABI_DECODE", () => {
  fc.assert(
    fc.property(
      typedValues(),
      mutations,
      fc.constantFrom(undefined, true, false),
      ([type, value], changes, strict) => {
        const codec = solType(nameOf(type));
        const data = mutated(codec.encode(value), changes);
        let decoded = null;
        try {
          decoded = codec.decode(data, { strict });
        } catch (error) {
          expect(error).toEqual(
            coded("ERR_ABI_DECODE", { offset: expect.toSatisfy((at) => at >= 0 && at <= data.length) }),
          );
          return;
        }
        expect(codec.sizeOf(decoded)).toBeLessThanOrEqual(16 * data.length);
        if (strict) expect(codec.encode(decoded)).toEqual(data);
      },
    ),
    { numRuns: 1500 },
  );
});
