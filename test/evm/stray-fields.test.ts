import { TransactionManager } from "strcell/evm";
import { expect, onTestFinished, test, vi } from "vitest";
import { quick, statusOf } from "../support/sending";
import { payee, quietChain, signer } from "../support/simulated-chain";

test.each([
  [{ input: "0xd0e30db0" }, "data"],
  [{ input: "d0e30db0" }, "data"],
  [{ input: "0x12", data: "0x34" }, "data"],
  [{ callData: Uint8Array.of(1) }, "data"],
  [{ dtaa: "0x12" }, "data"],
  [{ dataSuffix: "0x12", data: "0x12" }, "data"],
  [{ functionName: "deposit" }, "data"],
  [{ Nonce: 0 }, "nonce"],
  [{ vaule: "1" }, "value"],
  [{ amount: 1n }, "value"],
  [{ to: undefined, recipient: payee, data: "0x12" }, "to"],
  [{ account: { address: payee } }, "from"],
  [{ form: payee }, "from"],
  [{ chainID: 5 }, "chainId"],
  [{ chain: { id: 5 } }, "chainId"],
  [{ authorizationList: [{}] }, "EIP-1559"],
  [{ blobs: ["0x12"] }, "EIP-1559"],
  [{ blobVersionedHashes: ["0x12"] }, "EIP-1559"],
  [{ signal: AbortSignal.abort() }, "cancel()"],
])("a request with %o is refused before it is signed, and told of %s", async (fields, advice) => {
  const unused = { ...signer, signTransaction: () => expect.unreachable() };
  const sending = new TransactionManager(quietChain(), unused, quick).send({ to: payee, ...fields });
  const error = await sending.catch((each) => each);
  expect(error).toMatchObject({ name: "TypeError", code: "ERR_INVALID_ARG_TYPE" });
  expect(error.message.split("The known")[0]).toContain(advice.includes("-") ? advice : ` ${advice}`);
});

test.each([
  { input: "0xAB", data: Uint8Array.of(0xab) },
  { input: "0x", gasPrice: null, accessList: [], authorizationList: [], maxFeePerBlobGas: 0n },
  { gasPrice: 2e9, gas_limit: 50_000, type: "legacy", accessList: [{}] },
  { account: signer, chain: { id: 1 }, chainID: "0x1" },
  { account: "savings", chain: "mainnet" },
  { amount: 12.5, value: 7, recipient: signer.address },
  { amount: 100n, functionName: "transfer", data: "0x12" },
  { date: "20261225", valueUsd: 3, gasUsed: 1, dataSource: "0x12", lable: "a", id: 1, constructor: 1 },
  { signal: new AbortController().signal },
])("a request with %o is sent all the same", async (fields) => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const chain = quietChain();
  const pending = await new TransactionManager(chain, signer, quick).send({ to: payee, ...fields });
  chain.step();
  expect(await statusOf(pending)).toBe("confirmed");
});
