import { B256 } from "strcell";
import { contract, ErrorRegistry, keccak256 } from "strcell/evm";
import { checksumAddress, toHex, zeroAddress } from "viem";
import { beforeAll, describe, expect, test } from "vitest";
import { plain, words } from "../support/abi";
import { compile, useAnvil } from "../support/chain";
import { coded } from "../support/errors";

const node = useAnvil();
const compiled = compile();
const shapes = {
  Foundry: (name) => ({
    abi: compiled[name].abi,
    bytecode: { object: `0x${compiled[name].evm.bytecode.object}` },
    metadata: JSON.parse(compiled[name].metadata),
  }),
  Hardhat: (name) => ({
    _format: "hh-sol-artifact-1",
    contractName: name,
    abi: compiled[name].abi,
    bytecode: `0x${compiled[name].evm.bytecode.object}`,
  }),
  bare: (name) => compiled[name].abi,
};

describe.each(Object.keys(shapes))("from a %s artifact", (shape) => {
  const [token, vault] = ["Token", "Vault"].map((name) =>
    contract(shapes[shape](name), shape === "bare" ? { name } : undefined),
  );
  const at = {};
  beforeAll(
    async () =>
      Object.assign(at, {
        token: await node.deploy(compiled.Token),
        vault: await node.deploy(compiled.Vault),
      }) && undefined,
  );

  test("calls and results, with overloads by signature", async () => {
    await node.transact(at.token, token.encodeCall("mint(uint256)", [2]));
    await node.transact(at.token, token.encodeCall("mint(address, uint)", [node.from, 40n]));
    expect(
      token.decodeResult("balanceOf", await node.call(at.token, token.encodeCall("balanceOf", [node.from]))),
    ).toEqual([42n]);
    const memo = ["\0é", [1n, 2n]];
    expect(token.decodeResult("note", await node.call(at.token, token.encodeCall("note", [memo])))).toEqual([
      memo,
      true,
    ]);
    for (const name of ["mint", "mint(bool)"])
      expect(() => token.encodeCall(name, [1])).toThrow(/one of the signatures .*mint\(uint256\)/);
    expect(() => token.encodeCall("missing")).toThrow(coded("ERR_OUT_OF_RANGE"));
  });

  test("indexed and dynamic event fields", async () => {
    const { logs } = await node.transact(at.token, token.encodeCall("note", [["hi", [7]]]));
    const { name, args, fields } = token.decodeLog(logs[0]);
    expect([name, fields.text, fields.mood, fields.memo]).toEqual(["Noted", "first", -2n, ["hi", [7n]]]);
    expect(args[1]).toBeInstanceOf(B256);
    expect([args[1], args[4]].map(String)).toEqual(
      [keccak256(Buffer.from("hi")), keccak256(words(1, 2))].map(String),
    );
    expect([token.decodeLog(logs[1]), token.decodeLog({ topics: [], data: "0x" })]).toEqual([
      undefined,
      undefined,
    ]);
  });

  test("a fold skips other emitters, and a log with other topics is an error", async () => {
    const receipt = await node.transact(at.vault, vault.encodeCall("deposit", [at.token]));
    expect(token.foldEvents(receipt, at.token, 0n, (sum, { fields }) => sum + fields.amount)).toBe(11n);
    expect(vault.foldEvents(receipt, at.vault, [], (_, { args }) => plain(args))).toEqual([
      zeroAddress,
      checksumAddress(node.from),
      77n,
    ]);
    expect(() => token.decodeLog(receipt.logs[1])).toThrow(coded("ERR_ABI_DECODE"));
    const reverted = await node.transact(at.vault, vault.encodeCall("fail", [4]), "0x100000");
    expect(() => vault.foldEvents(reverted, at.vault, 0, () => 1)).toThrow(coded("ERR_REVERTED"));
  });

  test("the errors of two contracts, and the built-in ones", async () => {
    const errors = new ErrorRegistry([token]).add(shape === "bare" ? vault : shapes[shape]("Vault"));
    const revertOf = (to, data) => node.call(to, data).catch((error) => error.data ?? "0x");
    const failing = (way) => revertOf(at.vault, vault.encodeCall("fail", [way]));
    const poor = errors.decode(await revertOf(at.token, token.encodeCall("burn", [1042])));
    expect([poor.contract, poor.name, ...plain(poor.args)]).toEqual([
      "Token",
      "TooPoor",
      checksumAddress(node.from),
      1000n,
    ]);
    expect(errors.decode(await failing(4))).toEqual({
      contract: "Vault",
      name: "Locked",
      signature: "Locked(string)",
      args: ["closed"],
      fields: { reason: "closed" },
    });
    expect(errors.decode(await failing(5))).toMatchObject({
      contract: undefined,
      name: "Error",
      args: ["nonce too low"],
    });
    expect(errors.decode(await failing(6))).toMatchObject({ name: "Panic", args: [0x12n] });
    for (const size of [0, 1, 2, 3]) {
      expect(await failing(size)).toBe(toHex(new Uint8Array(size).fill(255)));
      expect(errors.decode(await failing(size))).toBeUndefined();
    }
    expect([
      errors.decode((await failing(4)).slice(0, 80)),
      new ErrorRegistry().decode(await failing(4)),
    ]).toEqual([undefined, undefined]);
  });
});

test("a malformed ABI is refused, naming the place, and an unknown type spoils only its function", () => {
  expect(() => contract("[]")).toThrow(/parsed JSON ABI/);
  expect(() => contract([{ name: "f", inputs: [{ type: "tuple" }] }])).toThrow(
    /abi\[0]\.inputs\[0]\.components must be an array/,
  );
  const loop = { type: "tuple", components: [] };
  loop.components.push(loop);
  expect(() => contract([{ name: "f", inputs: [loop] }])).toThrow(coded("ERR_INVALID_TYPE"));
  const mixed = contract([{ name: "f", inputs: [{ type: "Set storage" }] }, { name: "g" }]);
  expect(mixed.encodeCall("g")).toHaveLength(4);
  expect(() => mixed.encodeCall("f", [0])).toThrow(coded("ERR_INVALID_TYPE"));
});
