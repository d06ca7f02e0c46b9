// The manager against a real node.
import { contract, ErrorRegistry, TransactionManager } from "strcell/evm";
import { createPublicClient, http } from "viem";
import { expect, onTestFinished, test } from "vitest";
import { compile, providerAt, useAnvil } from "../support/chain";
import { coded } from "../support/errors";
import { runNode } from "../support/process";
import { quick, scene } from "../support/sending";
import { sleep, statusOf } from "../support/simulated-chain";

const node = useAnvil();
const { Vault } = compile();
const vault = contract(Vault.abi, { name: "Vault" });

test("twenty concurrent sends confirm with consecutive nonces, in the order of the calls", async () => {
  const { pay, received } = await scene(node);
  const indices = [...Array(20).keys()];
  const pending = await Promise.all(indices.map((index) => pay(index + 1)));
  const outcomes = await Promise.all(pending.map((each) => each.wait()));
  expect(pending.map(({ nonce }) => nonce)).toEqual(indices);
  expect(outcomes.map(({ status, receipt }) => [status, receipt.transactionHash])).toEqual(
    pending.map(({ hash }) => ["confirmed", hash]),
  );
  expect(await received()).toBe(210);
});

test.each([
  ["a plain provider", () => node],
  ["a viem client", () => createPublicClient({ transport: http(node.url) })],
])("through %s, reverts and a lack of funds reach the caller, and use no nonce", async (_, provider) => {
  const { signer, to } = await scene(node);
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
  await expect(manager.send({ to, gas: 100 })).rejects.toEqual(coded("ERR_OUT_OF_RANGE"));
  expect(await statusOf(fail(4, 100_000))).toBe("reverted");
  expect(await node.rpc("eth_getTransactionCount", signer.address, "pending")).toBe("0x2");
});

test.each([
  ["speedUp", "confirmed", 7],
  ["cancel", "cancelled", 0],
])("the node takes what %s signs, and its record resumes", async (method, status, paid) => {
  const records = [];
  const { pay, received, signer } = await scene(node, { onSigned: (record) => records.push(record) });
  await node.rpc("evm_setAutomine", false);
  const pending = await pay(7);
  expect(await pending[method]()).toBe(true);
  await node.rpc("evm_mine");
  const resumed = await new TransactionManager(node, signer, quick).resume(records.at(-1));
  for (const each of [pending, resumed])
    expect(await each.wait()).toMatchObject({ status, receipt: { transactionHash: records[1].hash } });
  expect(await received()).toBe(paid);
});

test("off a development chain, a payment whose block is replaced is not confirmed", async () => {
  await node.rpc("anvil_setChainId", 1);
  onTestFinished(() => node.rpc("anvil_setChainId", 31_337));
  // It must not send the payment again before the wallet has taken its place.
  const { pay, signer, received } = await scene(node, { rebroadcastIntervalMs: 60_000 });
  const snapshot = await node.rpc("evm_snapshot");
  const pending = await pay(7);
  expect((await pending.mined()).transactionHash).toBe(pending.hash);
  await node.rpc("evm_revert", snapshot);
  const fees = { gas: 21_000n, maxFeePerGas: 10n ** 11n, maxPriorityFeePerGas: 10n ** 10n };
  const other = await signer.signTransaction({ chainId: 1, nonce: 0, to: signer.address, ...fees });
  const replacedBy = await node.rpc("eth_sendRawTransaction", other);
  const next = await pay(2);
  await next.mined();
  expect(await Promise.race([pending.wait(), next.wait(), sleep(100)])).toBeUndefined();
  await node.rpc("anvil_mine", 64);
  expect(await pending.wait()).toMatchObject({ status: "timeout", replacedBy });
  expect([await statusOf(next), await received()]).toEqual(["confirmed", 2]);
});

test("a development chain may go back to a snapshot", async () => {
  const { pay, received } = await scene(node);
  const snapshot = await node.rpc("evm_snapshot");
  await statusOf(pay(1));
  await node.rpc("evm_revert", snapshot);
  const pending = await pay(2);
  expect([pending.nonce, await statusOf(pending), await received()]).toEqual([0, "confirmed", 2]);
});

test.each([{ gas: 21_000 }, {}])("a whole balance is sent with fixed fees and %o", async (gas) => {
  const { manager, to, signer } = await scene(node);
  const fee = 10n ** 10n;
  const request = {
    to,
    value: 10n ** 18n - 21_000n * fee,
    maxFeePerGas: fee,
    maxPriorityFeePerGas: fee,
    ...gas,
  };
  expect(await statusOf(manager.send(request))).toBe("confirmed");
  expect(await node.rpc("eth_getBalance", signer.address, "latest")).toBe("0x0");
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
