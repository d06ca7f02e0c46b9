// What a request and the options may say, and what is refused before anything is signed.
import { TransactionManager } from "strcell/evm";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { payee, simulate, statusesOf, statusOf, toHex, useSimulatedTime } from "../support/simulated-chain";

useSimulatedTime();

test.each([
  [{ receiver: payee, data: "0x1234", value: 1 }, "ERR_INVALID_ARG_TYPE", "receiver"],
  [{ to: payee, gasPrice: 2e9 }, "ERR_INVALID_ARG_TYPE", "gasPrice"],
  [{ to: payee, input: "0x12" }, "ERR_INVALID_ARG_TYPE", "input"],
  [{ value: 1 }, "ERR_INVALID_ARG_TYPE", "to"],
  [{ to: undefined, data: "0x1234", value: 1 }, "ERR_INVALID_ARG_TYPE", "null to create"],
  [{ to: payee, value: undefined }, "ERR_INVALID_ARG_TYPE", "value"],
  [{ to: payee.slice(0, -2) }, "ERR_INVALID_HEX", "to: "],
  [{ to: "0xd8dA6BF26964aF9D7eEd9e03E53415D37aA96054" }, "ERR_BAD_CHECKSUM", "checksum"],
  [{ to: payee, value: -1 }, "ERR_OUT_OF_RANGE", "value"],
  [{ to: payee, data: "abcd" }, "ERR_INVALID_HEX", "data"],
  [{ to: payee, from: payee }, "ERR_OUT_OF_RANGE", "signer"],
  [{ to: payee, chainId: 5 }, "ERR_OUT_OF_RANGE", "the node's, 1"],
  [{ to: payee, gas: 1, gasLimit: 2 }, "ERR_OUT_OF_RANGE", "gasLimit"],
  [{ to: payee, gas: 100 }, "ERR_OUT_OF_RANGE", "at least 21000"],
  [{ to: payee, maxFeePerGas: 10n ** 17n }, "ERR_INSUFFICIENT_FUNDS", "may cost"],
])("%o is refused", async (request, code, words) => {
  const { manager } = simulate({ onSign: () => expect.unreachable() });
  await expect(manager.send(request)).rejects.toEqual(
    coded(code, { message: expect.stringContaining(words) }),
  );
});

test("an option or an argument that would be ignored is a TypeError", async () => {
  expect(() => simulate({ confirmation: 12 })).toThrow(
    coded("ERR_INVALID_ARG_TYPE", { option: "confirmation" }),
  );
  expect(() => simulate({ feeBumpPercent: 9 })).toThrow(RangeError);
  const { manager, pay } = simulate();
  await expect(manager.send({ to: payee }, { label: "a" })).rejects.toThrow(TypeError);
  const pending = await pay(1);
  for (const method of ["wait", "mined", "speedUp", "cancel"])
    expect(() => pending[method](12)).toThrow(TypeError);
});

test("a private key that is given in place of the signer or the provider is not shown", () => {
  const key = `0x${"5ec2e7".repeat(10)}0000`;
  const refusal = coded("ERR_INVALID_ARG_TYPE", { stack: expect.not.stringContaining("5ec2e7") });
  expect(() => new TransactionManager({ request() {} }, key)).toThrow(refusal);
  expect(() => new TransactionManager(key, {})).toThrow(refusal);
});

test("a request's nonce, fees and gas are honoured", async () => {
  const { pay, sent, restart } = simulate();
  const fixed = { nonce: 1, chainId: 1, maxFeePerGas: 9e9, maxPriorityFeePerGas: 5 };
  const later = await pay(2, { gasLimit: 30_000, ...fixed });
  expect(sent).toMatchObject([{ ...fixed, gas: 30_000 }]);
  await expect(pay(4, { nonce: 1 })).rejects.toThrow("speedUp");
  expect(await statusesOf([pay(1), later])).toEqual(["confirmed", "confirmed"]);
  await expect(restart().send({ to: payee, nonce: 0 })).rejects.toThrow("nonce must be unused");
});

test.each([
  [100_000, 30e6, 120_000],
  [16e6, 30e6, 2 ** 24],
  [20e6, 22e6, 22e6],
])("an estimate of %i under a block limit of %i gets %i gas", async (estimate, limit, gas) => {
  const onRead = async ({ method, params, forward }) => {
    if (method === "eth_estimateGas") return toHex(estimate);
    return params[0] === "latest" ? { ...(await forward()), gasLimit: toHex(limit) } : forward();
  };
  const { pay, sent } = simulate({ onRead });
  await pay(1);
  await expect(pay(1, { gas: limit + 1 })).rejects.toThrow("at most a block's");
  expect(sent).toMatchObject([{ gas }]);
});

test("a label is paid once, and is free again after a rejection or a cancellation", async () => {
  const { pay, chain } = simulate();
  const invoice = (value) => pay(value, { label: "invoice-17" });
  const isRefused = () => expect(invoice(9)).rejects.toEqual(coded("ERR_DUPLICATE_LABEL"));
  await expect(invoice(10n ** 22n)).rejects.toEqual(coded("ERR_INSUFFICIENT_FUNDS"));
  const [cancelled] = await Promise.all([invoice(1), isRefused()]);
  await cancelled.cancel();
  await isRefused();
  expect([await statusOf(cancelled), await statusOf(invoice(2))]).toEqual(["cancelled", "confirmed"]);
  await isRefused();
  expect(chain.paid).toEqual([2]);
});

test.each([
  ["timeout", "ERR_DUPLICATE_LABEL"],
  ["reverted", undefined],
])("after a %s, sending its label again gives %s", async (status, code) => {
  const onRead = async ({ method, forward }) =>
    /Receipt/.test(method) && status === "reverted" ? { ...(await forward()), status: "0x0" } : forward();
  const { pay, chain } = simulate({ onRead });
  chain.isMining = status === "reverted";
  expect(await statusOf(pay(1, { label: "a" }))).toBe(status);
  expect((await pay(1, { label: "a" }).catch((error) => error)).code).toBe(code);
});
