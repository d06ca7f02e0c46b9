import { contract, findBalanceSlot, findStorageSlot, keccak256 } from "strcell/evm";
import { expect, test } from "vitest";
import { words } from "../support/abi";
import { compile, useAnvil } from "../support/chain";
import { coded } from "../support/errors";

const node = useAnvil();
const {
  Token,
  ScaledToken,
  NosyToken,
  Proxy: Delegator,
  SharesToken,
  BonusToken,
  IndexedToken,
  Gate,
  Narrow,
} = compile();
const { encodeCall } = contract(Token.abi);
const holder = `0x${"12".repeat(20)}`;
const slot = keccak256(words(BigInt(holder), 1)).toHex();
const through = (intercept) => ({ request: async (call) => node.request((await intercept(call)) ?? call) });

test.each([
  ["directly", () => node.deploy(Token)],
  ["behind a proxy", async () => node.deploy(Delegator, await node.deploy(Token))],
  ["among slots that change nothing", () => node.deploy(NosyToken)],
])("a balance slot is found %s, also when the balance is already 1337", async (_, deploy) => {
  const token = await deploy();
  expect(`${await findBalanceSlot(node, token, holder)}`).toBe(slot);
  await node.transact(token, encodeCall("mint(address,uint256)", [holder, 1337]));
  expect(`${await findBalanceSlot(node, token, holder)}`).toBe(slot);
  expect(
    `${await findStorageSlot(node, { contract: token, calldata: encodeCall("balanceOf", [holder]), expected: "0x0539" })}`,
  ).toBe(slot);
});

test("a scaled balance has no slot, behind a proxy too, and nor has an account without code", async () => {
  const token = await node.deploy(ScaledToken);
  for (const address of [token, await node.deploy(Delegator, token), holder])
    expect(await findBalanceSlot(node, address, holder)).toBeUndefined();
});

test("all calls are made at one block", async () => {
  const token = await node.deploy(Token);
  const blocks = new Set();
  const mining = through(async ({ params }) => {
    if (params.length > 0) blocks.add(params[1]);
    await node.rpc("evm_mine");
  });
  expect(`${await findBalanceSlot(mining, token, holder)}`).toBe(slot);
  expect([...blocks]).toEqual([expect.stringMatching(/^0x/)]);
});

const refuse = (message, code) => Promise.reject(Object.assign(new Error(message), { code }));

test.each([
  [
    "refuses overrides",
    ({ params }) => (params[2] ? refuse("too many arguments, want at most 2", -32602) : undefined),
  ],
  ["ignores overrides", ({ method, params }) => ({ method, params: params.slice(0, 2) })],
  [
    "fails on the right slot alone",
    ({ params }) => (JSON.stringify(params).includes(slot) ? refuse("socket hang up") : undefined),
  ],
  ["reverts every probe", ({ params }) => (params[2] ? refuse("execution reverted", 3) : undefined)],
  [
    "has no access lists",
    ({ method }) => (method === "eth_createAccessList" ? refuse("no such method", -32601) : undefined),
  ],
])("a node that %s gives an error, not undefined", async (_, intercept) => {
  await expect(findBalanceSlot(through(intercept), await node.deploy(Token), holder)).rejects.toEqual(
    coded("ERR_RPC"),
  );
});

test("a slot that only seems to be the balance is not taken for it", async () => {
  for (const token of [
    await node.deploy(SharesToken, holder),
    await node.deploy(BonusToken),
    await node.deploy(IndexedToken),
  ])
    expect(await findBalanceSlot(node, token, holder)).toBeUndefined();
});

test("a value of a narrow type has a slot too", async () => {
  const query = {
    contract: await node.deploy(Gate),
    calldata: contract(Gate).encodeCall("isOpen"),
    expected: 1,
  };
  expect((await findStorageSlot(node, query)).isZero()).toBe(true);
});

test.each([
  ["signed", 5, 0n],
  ["signed", "0xfffffffffffffffb", 0n],
  ["signed", -5, 0n],
  ["signed", `0x${"f".repeat(63)}b`, 0n],
  ["signed", -(2n ** 63n) - 1n, undefined],
  ["tag", "0x01ffc9a7", 2n],
  ["tag", "0x01ffc9a7".padEnd(66, "0"), 2n],
  ["tag", "0x01ffc9a701".padEnd(66, "0"), undefined],
  ["packed", 5, undefined],
])("the slot of %s, tried with %s, is %s", async (name, expected, slot) => {
  const query = {
    contract: await node.deploy(Narrow),
    calldata: contract(Narrow).encodeCall(name),
    expected,
  };
  expect((await findStorageSlot(node, query))?.toBigInt()).toBe(slot);
});

test("a negative value that no slot can hold is refused by its name", async () => {
  const refusal = { code: "ERR_OUT_OF_RANGE", message: expect.stringMatching(/^expected must be/) };
  const query = { contract: holder, calldata: "0x", expected: -(2n ** 255n) - 1n };
  await expect(findStorageSlot(node, query)).rejects.toMatchObject(refusal);
  await expect(findBalanceSlot(node, holder, holder, { expected: -1 })).rejects.toMatchObject(refusal);
});

test.each([
  ["an override", undefined, (params) => Object.values(params[2] ?? {})[0]?.balance],
  ["the from option", holder, (params) => params[0].from === holder && params.length === 2],
])("a node that wants a sender with funds gets one by %s", async (_, from, isFunded) => {
  const priced = through(({ method, params }) => {
    if (method !== "eth_createAccessList") return undefined;
    return isFunded(params)
      ? { method, params: params.slice(0, 2) }
      : refuse("insufficient funds for gas * price + value");
  });
  expect(`${await findBalanceSlot(priced, await node.deploy(Token), holder, { from })}`).toBe(slot);
});
