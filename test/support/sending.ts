// A funded account, a fresh recipient, and a provider that injects faults in front of the node.
import { TransactionManager } from "strcell/evm";
import { keccak256, parseTransaction, toHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { expect } from "vitest";

export const quick = { pollIntervalMs: 10, rebroadcastIntervalMs: 40, retryDelayMs: 1, timeoutMs: 60_000 };
export const rpcError = (message, code = -32000) => Object.assign(new Error(message), { code });

let accounts = 0;

/**
 * `onSend({ tx, count, forward })` answers each broadcast in the node's place, and `onRead({ method, params,
 * forward })` every other request.
 */
export async function scene(
  node,
  { onSend = ({ forward }) => forward(), onRead = ({ forward }) => forward(), ...options } = {},
) {
  const key = keccak256(toHex(++accounts));
  const signer = privateKeyToAccount(key);
  const to = key.slice(0, 42);
  await node.rpc("evm_setAutomine", true);
  await node.rpc("anvil_setBalance", signer.address, toHex(10n ** 18n));
  await node.rpc("evm_mine");
  const sent = [];
  const provider = {
    async request({ method, params }) {
      const forward = () => node.request({ method, params });
      if (method !== "eth_sendRawTransaction") return onRead({ method, params, forward });
      const tx = { value: 0n, ...parseTransaction(params[0]), raw: params[0], hash: keccak256(params[0]) };
      return onSend({ tx, count: sent.push(tx), forward });
    },
  };
  const manager = new TransactionManager(provider, signer, { ...quick, ...options });
  const number = async (...call) => Number(await node.rpc(...call));
  return {
    key,
    signer,
    manager,
    /** Another, as after a restart. */
    restarted: (changed) => new TransactionManager(provider, signer, { ...quick, ...options, ...changed }),
    to,
    sent,
    pay: (value) => manager.send({ to, value }),
    async sendFromOutside(nonce, tip = 10n ** 9n) {
      const tx = {
        chainId: 31337,
        nonce,
        to: node.from,
        gas: 21_000n,
        maxFeePerGas: 4n * tip,
        maxPriorityFeePerGas: tip,
      };
      await node.rpc("eth_sendRawTransaction", await signer.signTransaction(tx));
    },
    /** As the owner's wallet or a script would, with fees that replace the manager's. Without a value, it cancels. */
    async sendAsOwner(nonce, value = 0n) {
      const fees = { gas: 21_000n, maxFeePerGas: 50n * 10n ** 9n, maxPriorityFeePerGas: 9n * 10n ** 9n };
      const tx = { chainId: 31337, nonce, to: value ? to : signer.address, value, ...fees };
      return node.rpc("eth_sendRawTransaction", await signer.signTransaction(tx));
    },
    /** Mines whatever is left, so that a second copy or a gap would show. */
    async expectEnd({ received, nonces }) {
      await node.rpc("evm_mine");
      const { pending, queued } = await node.rpc("txpool_content");
      expect({
        received: await number("eth_getBalance", to, "latest"),
        nonces: await number("eth_getTransactionCount", signer.address, "latest"),
        stuck: Object.keys({ ...pending, ...queued }).filter(
          (from) => from.toLowerCase() === signer.address.toLowerCase(),
        ),
      }).toEqual({ received, nonces, stuck: [] });
    },
  };
}

export const statusOf = async (sending) => (await (await sending).wait()).status;
