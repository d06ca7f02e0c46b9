// Where viem is lenient, what solc's output does on a real node decides.
import fc from "fast-check";
import { contract, solType } from "strcell/evm";
import { toHex } from "viem";
import { expect, test } from "vitest";
import { mutated, mutations, typedValues } from "../support/abi";
import { compile, useAnvil } from "../support/chain";
import { coded } from "../support/errors";

const node = useAnvil();
const leaves = (...types) => types.map((type) => ({ type }));

test.each([
  [["uint8", "int16", "bool", "address", "bytes3"]],
  [["bytes", "uint72[]"]],
  [["bytes[]", "bool[2][]"]],
  [["int8[][2]", "bytes[2]"]],
])("mutated data for %j is refused exactly when solc's decoder refuses it", async (types) => {
  const names = types.map((_, index) => `a${index}`);
  const declared = types.map(
    (type, index) => `${type} ${/^bytes$|\[/.test(type) ? "memory" : ""} ${names[index]}`,
  );
  const { Echo } = compile(`contract Echo {
    fallback(bytes calldata data) external returns (bytes memory) {
      (${declared}) = abi.decode(data, (${types}));
      return abi.encode(${names});
    }
  }`);
  const echo = await node.deploy(Echo);
  const codec = solType(`(${types})`);
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(
      typedValues(fc.constant({ type: "tuple", components: leaves(...types) })),
      mutations,
      async ([, values], changes) => {
        const data = mutated(codec.encodeParams(values), changes);
        const ours = await (async () => toHex(codec.encodeParams(codec.decodeParams(data))))().catch(
          ({ code }) => code,
        );
        expect(ours).toBe(await node.call(echo, data).catch(({ code }) => code === 3 && "ERR_ABI_DECODE"));
        seen.add(ours.slice(0, 2));
      },
    ),
    { numRuns: 150 },
  );
  expect(seen).toEqual(new Set(["0x", "ER"]));
});

const packer = (type) => `contract Packer {
  struct S { bool a; }
  function pack(${type} memory value) external pure returns (bytes memory) { return abi.encodePacked(value); }
}`;

test("nested static arrays pack as solc packs them", async () => {
  const { Packer } = compile(packer("int8[2][]"));
  const { encodeCall, decodeResult } = contract(Packer.abi);
  const value = [
    [-1, 2],
    [3, -4],
  ];
  expect([solType("int8[2][]").encodePacked(value)]).toEqual(
    decodeResult("pack", await node.call(await node.deploy(Packer), encodeCall("pack", [value]))),
  );
});

test.each([
  ["string[]", []],
  ["uint8[][1]", [[]]],
  ["S", [true]],
  ["S[]", []],
])("%s is packed neither by solc nor here", (type, value) => {
  expect(() => compile(packer(type))).toThrow(/not supported in packed mode/);
  expect(() => solType(`(${type.replace("S", "(bool)")})`).encodePacked([value])).toThrow(
    coded("ERR_INVALID_TYPE"),
  );
});
