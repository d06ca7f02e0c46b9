import { Address, contract, ErrorRegistry, findStorageSlot, keccak256, solType } from "strcell/evm";
import { expect, test } from "vitest";

const [uint, pair] = [solType("uint"), solType("(uint,bool)")];
const abi = [
  { type: "function", name: "buy", inputs: [] },
  { type: "event", name: "Sold", inputs: [] },
];
const shop = contract({ abi, bytecode: "0x00" });
const provider = { request: () => expect.unreachable() };

test.each([
  ["keccak256", () => keccak256("0x01", "0x02")],
  ["solType", () => solType("uint", "bool")],
  ...["encode", "encodeParams", "encodePacked", "eip712DataWord", "sizeOf", "check"].map((name) => [
    name,
    () => uint[name](1, 2),
  ]),
  ["encodeCall", () => shop.encodeCall("buy", [], { value: 1n })],
  ["encodeDeploy", () => shop.encodeDeploy([], { value: 1n })],
  ["request", () => shop.at(Address.ZERO, provider).request("buy", [], { value: 1n })],
  ["ErrorRegistry", () => new ErrorRegistry([shop], [shop])],
  ["add", () => new ErrorRegistry().add(shop, shop)],
  ["findStorageSlot", () => findStorageSlot(provider, {}, { block: 1 })],
])("%s refuses an argument that it would drop", async (name, call) => {
  await expect(async () => call()).rejects.toThrow(`${name}() takes`);
});

test("codecs work as callbacks of map", () => {
  expect([1n, 2n].map(uint.encode).map(uint.decode)).toEqual([1n, 2n]);
  expect([[1n, true]].map(pair.encodeParams).map(pair.decodeParams)).toEqual([[1n, true]]);
  const log = { topics: [keccak256(Buffer.from("Sold()"))], data: "0x" };
  expect([log].map([abi].map(contract)[0].decodeLog)).toMatchObject([{ name: "Sold" }]);
});
