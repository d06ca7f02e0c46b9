// Requests to a node, and the forms that numbers take in them.
import { describe } from "../../checks/errors";
import type { Hex } from "../bytes";
import { evmError } from "../errors";

/** An EIP-1193 provider, such as a viem client or a wallet's. */
export interface Provider {
  /** Resolves with the result of a JSON-RPC call, or rejects with its error. */
  request(call: { method: string; params?: unknown }): Promise<unknown>;
}

export function providerArgument(value: Provider): Provider {
  if (typeof value?.request === "function") return value;
  // The value is not shown, since what stands in its place may be a URL with a secret, or a private key.
  throw evmError("ERR_INVALID_ARG_TYPE", "provider must be an object with a request function");
}

export const quantity = (integer: bigint | number): Hex => `0x${integer.toString(16)}`;

export function parseQuantity(reply: unknown, what: string): bigint {
  if (typeof reply === "string" && /^0x[\da-f]{1,64}$/i.test(reply)) return BigInt(reply);
  throw evmError("ERR_RPC", `the node gave ${describe(reply)} for ${what}`);
}

/** By the global timer, like every wait here, so that a test's fake clock moves them all. */
export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** Rejects if `reply` takes longer than `ms`. It leaves no timer behind. */
export async function within<Result>(ms: number, what: string, reply: Promise<Result>): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(evmError("ERR_RPC", `no reply to ${what} within ${ms} ms`)), ms);
  });
  try {
    return await Promise.race([reply, late]);
  } finally {
    clearTimeout(timer);
  }
}
