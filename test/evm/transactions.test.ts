import { contract, ErrorRegistry, TransactionManager } from "strcell/evm";
import { createPublicClient, http } from "viem";
import { expect, test } from "vitest";
import { compile, providerAt, useAnvil } from "../support/chain";
import { coded } from "../support/errors";
import { runNode } from "../support/process";
import { quick, scene, statusOf } from "../support/sending";

const node = useAnvil();
const { Vault } = compile();
const vault = contract(Vault.abi, { name: "Vault" });

test("fifty concurrent sends confirm with consecutive nonces, in the order of the calls", async () => {
  const { pay, expectEnd } = await scene(node);
  const indices = [...Array(50).keys()];
  const pending = await Promise.all(indices.map((index) => pay(index + 1)));
  const outcomes = await Promise.all(pending.map((each) => each.wait()));
  expect(pending.map(({ nonce }) => nonce)).toEqual(indices);
  expect(outcomes.map(({ status, receipt }) => [status, receipt.transactionHash])).toEqual(
    pending.map(({ hash }) => ["confirmed", hash]),
  );
  await expectEnd({ received: 1275, nonces: 50 });
});

test.each([
  ["a plain provider", () => node],
  ["a viem client", () => createPublicClient({ transport: http(node.url) })],
])("through %s, reverts and a lack of funds reach the caller, and use no nonce", async (_, provider) => {
  const { signer, to, expectEnd } = await scene(node);
  const manager = new TransactionManager(provider(), signer, {
    ...quick,
    errors: new ErrorRegistry([vault]),
  });
  const { receipt } = await (await manager.send({ data: `0x${Vault.evm.bytecode.object}` })).wait();
  const fail = (way, gas) =>
    manager.send({ to: receipt.contractAddress, data: vault.encodeCall("fail", [way]), gas });
  await expect(fail(4)).rejects.toMatchObject({
    code: "ERR_REVERTED",
    message: expect.stringContaining("Locked('closed')"),
    revert: { contract: "Vault" },
  });
  await expect(fail(5)).rejects.toMatchObject({ code: "ERR_REVERTED", revert: { args: ["nonce too low"] } });
  await expect(fail(2)).rejects.toMatchObject({ code: "ERR_REVERTED", data: "0xffff", revert: undefined });
  for (const gas of [undefined, 21_000])
    await expect(manager.send({ to, value: 10n ** 19n, gas })).rejects.toEqual(
      coded("ERR_INSUFFICIENT_FUNDS"),
    );
  await expect(manager.send({ to, gas: 100 })).rejects.toEqual(coded("ERR_RPC"));
  expect(await statusOf(fail(4, 100_000))).toBe("reverted");
  await expectEnd({ received: 0, nonces: 2 });
});

test("a bad request is refused before the node hears of it", async () => {
  const { manager, to, signer } = await scene(node, { onRead: () => expect.unreachable() });
  await expect(manager.send({ value: 1 })).rejects.toEqual(coded("ERR_INVALID_ARG_TYPE"));
  await expect(manager.send({ to, value: -1 })).rejects.toEqual(coded("ERR_OUT_OF_RANGE"));
  await expect(manager.send({ to, data: "abcd" })).rejects.toEqual(coded("ERR_INVALID_HEX"));
  expect(() => new TransactionManager(node, signer, { feeBumpPercent: 9 })).toThrow(
    coded("ERR_OUT_OF_RANGE"),
  );
});

test("it waits for as many confirmations as it is asked to", async () => {
  let rounds = 0;
  const onRead = ({ method, forward }) => {
    if (method === "eth_blockNumber" && ++rounds % 5 === 0) return node.rpc("evm_mine").then(forward);
    return forward();
  };
  const { pay } = await scene(node, { confirmations: 3, onRead });
  const { receipt } = await (await pay(1)).wait();
  expect(Number(await node.rpc("eth_blockNumber"))).toBeGreaterThanOrEqual(Number(receipt.blockNumber) + 2);
});

test("no timer keeps the process alive once nothing is pending", async () => {
  const { key, to } = await scene(node);
  const script = `
    const { TransactionManager } = require("strcell/evm");
    const signer = require("viem/accounts").privateKeyToAccount("${key}");
    const manager = new TransactionManager((${providerAt})("${node.url}"), signer, { pollIntervalMs: 50 });
    (async () => {
      await manager.send({ to: "${to}", value: 10n ** 19n }).catch(() => {});
      const { status } = await (await manager.send({ to: "${to}", value: 1 })).wait();
      console.log(status, process.getActiveResourcesInfo().includes("Timeout"));
    })();`;
  expect(runNode(["-e", script], { timeout: 25_000 })).toMatchObject({
    status: 0,
    stdout: "confirmed false\n",
  });
});
