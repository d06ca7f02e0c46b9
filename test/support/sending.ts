// A manager of a funded account on anvil, and a fresh recipient.
import { TransactionManager } from "strcell/evm";
import { keccak256, toHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";

export const quick = { pollIntervalMs: 10, rebroadcastIntervalMs: 40, retryDelayMs: 1, timeoutMs: 60_000 };

let accounts = 0;

export async function scene(node, options = {}) {
  const key = keccak256(toHex(++accounts));
  const signer = privateKeyToAccount(key);
  const to = key.slice(0, 42);
  await node.rpc("evm_setAutomine", true);
  await node.rpc("anvil_setBalance", signer.address, toHex(10n ** 18n));
  await node.rpc("evm_mine");
  const manager = new TransactionManager(node, signer, { ...quick, ...options });
  return {
    key,
    signer,
    manager,
    to,
    pay: (value) => manager.send({ to, value }),
    received: async () => Number(await node.rpc("eth_getBalance", to, "latest")),
  };
}
