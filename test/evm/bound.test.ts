import { Address, contract, ErrorRegistry, keccak256, solType } from "strcell/evm";
import { parseAbi, toHex } from "viem";
import { expect, test } from "vitest";
import { compile, useAnvil } from "../support/chain";
import { coded } from "../support/errors";
import { scene } from "../support/sending";
import { rpcError, statusOf } from "../support/simulated-chain";

const node = useAnvil();
const { Caller, Gate, Shapes, SharesToken } = compile();

test("a contract is deployed, read and sent to", async () => {
  const { manager, to } = await scene(node);
  const { receipt } = await (await manager.send({ data: contract(SharesToken).encodeDeploy([to]) })).wait();
  const token = contract(SharesToken).at(receipt.contractAddress, node);
  expect(await statusOf(manager.send(token.request("mint(address,uint256)", [to, 500])))).toBe("confirmed");
  expect([
    await token.read("balanceOf", [to]),
    await token.read("balanceOf", [to], { block: BigInt(receipt.blockNumber) }),
    await token.read("balanceOf", [to], { block: receipt.blockNumber }),
  ]).toEqual([1400n, 700n, 700n]);
  await expect(token.read("balanceOf", [to], { block: receipt.blockHash })).rejects.toThrow("options.block");
  const memo = { text: "hi", marks: [1n] };
  expect(await token.read("note", [memo])).toEqual([["hi", [1n]], true]);
  expect(await token.read("note", [["hi", [1]]], { structs: "objects" })).toEqual([memo, true]);
  for (const call of [() => token.read("burn", [1]), () => manager.send({ ...token.request("burn", [1]) })])
    await expect(call()).rejects.toMatchObject({ code: "ERR_REVERTED", revert: { name: "TooPoor" } });
  await expect(contract(SharesToken).at(to, node).read("balanceOf", [to])).rejects.toThrow("no contract at");
  expect(() => contract(SharesToken.abi).encodeDeploy([to])).toThrow("no bytecode");
});

test("a send may depend on one that is pending, or not yet broadcast", async () => {
  const { manager } = await scene(node);
  const gate = contract(Gate).at(await node.deploy(Gate), node);
  await node.rpc("evm_setAutomine", false);
  const pending = await Promise.all(["open", "pass"].map((name) => manager.send(gate.request(name))));
  await node.rpc("evm_setAutomine", true);
  await node.rpc("evm_mine");
  expect(await Promise.all(pending.map(statusOf))).toEqual(["confirmed", "confirmed"]);
});

test("a library's enums, structs and contracts go by name in its selectors", async () => {
  const shapes = contract(Shapes.abi).at(await node.deploy(Shapes), node);
  expect(
    await shapes.read("grown", [{ kind: 0, size: 4 }, [1], Address.ZERO], { structs: "objects" }),
  ).toEqual({ kind: 1n, size: 5n });
});

test("a type that we lack spoils only its own member, and bad text stops no log or error", () => {
  const [odd, text] = [[{ type: "fixed128x18" }], [{ type: "string" }]];
  const mixed = contract([
    ...["event", "error", "function"].map((type) => ({ type, name: "Odd", inputs: odd })),
    { type: "function", name: "Odd", inputs: [{ type: "address payable[]" }] },
    { type: "event", name: "Said", inputs: text },
  ]);
  const data = solType("bytes").encode("0x61ff");
  const log = (signature) => ({ topics: [keccak256(Buffer.from(signature))], data });
  expect(mixed.decodeLog(log("Said(string)")).args).toEqual(["a\ufffd"]);
  expect(() => mixed.decodeLog(log("Said(string)"), { strict: true })).toThrow(coded("ERR_ABI_DECODE"));
  expect(() => mixed.decodeLog(log("Odd(fixed128x18)"))).toThrow(coded("ERR_INVALID_TYPE"));
  expect(mixed.encodeCall("Odd(address[])", [[]])).toHaveLength(68);
  expect(new ErrorRegistry([mixed]).decode(`0x08c379a0${toHex(data).slice(2)}`).args).toEqual(["a\ufffd"]);
});

test("Nethermind's form of revert data is decoded", async () => {
  const data = `Reverted 0x4e487b71${"11".padStart(64, "0")}`;
  const provider = {
    request: () => Promise.reject(Object.assign(rpcError("VM execution error.", -32015), { data })),
  };
  await expect(contract(Gate).at(Address.ZERO, provider).read("pass")).rejects.toMatchObject({
    revert: { name: "Panic" },
  });
});

test("a contract from parseAbi reads, sends, and decodes its events and errors", async () => {
  const { manager, to } = await scene(node);
  const abi = parseAbi([
    "struct Memo { string text; uint8[] marks; }",
    "function mint(address to, uint amount)",
    "function note(Memo memo) pure returns (Memo, bool)",
    "function pass() view",
    "event Transfer(address indexed from, address indexed to, uint amount)",
    "error Shut(uint code)",
  ]);
  const token = contract(abi).at(await node.deploy(SharesToken, to), node);
  const { receipt } = await (await manager.send(token.request("mint", [to, 500]))).wait();
  expect(receipt.logs.map((log) => contract(abi).decodeLog(log).fields.amount)).toEqual([500n]);
  const memo = { text: "hi", marks: [1n] };
  expect(await token.read("note", [memo], { structs: "objects" })).toEqual([memo, true]);
  const gate = contract(abi).at(await node.deploy(Gate), node);
  await expect(gate.read("pass")).rejects.toMatchObject({ revert: { fields: { code: 7n } } });
});

test("a revert from further down is decoded once its contract is registered, after the registries that are nearer", async () => {
  const { manager } = await scene(node);
  const [caller, gate] = [contract(Caller).at(await node.deploy(Caller), node), await node.deploy(Gate)];
  const reverts = (errors) =>
    Promise.all(
      [caller.read("enter", [gate]), manager.send({ ...caller.request("enter", [gate]), errors })].map(
        (call) => call.catch(({ revert }) => revert?.contract),
      ),
    );
  contract(Gate, { name: "Unregistered" });
  expect(await reverts()).toEqual([undefined, undefined]);
  contract(Gate, { name: "Gate", register: true });
  expect(await reverts()).toEqual(["Gate", "Gate"]);
  expect(await reverts(new ErrorRegistry([contract(Gate, { name: "Near" })]))).toEqual(["Gate", "Near"]);
  expect(
    new ErrorRegistry().decode(
      `0x${keccak256(Buffer.from("Shut(uint256)")).toHex().slice(2, 10)}${"0".repeat(64)}`,
    ),
  ).toBeUndefined();
});
