import { flagArgument, functionArgument, integerArgument } from "../../checks/arguments";
import { wrongType } from "../../checks/errors";
import { optionsArgument } from "../../checks/options";
import { sizedIntegerArgument } from "../../values/fixed/integers";
import { ErrorRegistry } from "../contracts/error-registry";
import type { TransactionRecord } from "./record";

/** Options for `TransactionManager`. */
export interface TransactionManagerOptions {
  /** Decodes reverts, ahead of `ErrorRegistry.shared`. */
  errors?: ErrorRegistry;
  /** How often to look for receipts: 1,000 by default. */
  pollIntervalMs?: number;
  /** How often to send an unmined transaction again: 10,000 by default. */
  rebroadcastIntervalMs?: number;
  /** How long a send may be first in line and unmined, and then as long for its cancellation: 300,000 by default. */
  timeoutMs?: number;
  /** Past the timeout, races a transfer of nothing to oneself at the same nonce: true by default. */
  cancelOnTimeout?: boolean;
  /** How many blocks, its own included, make a transaction final. By default, the node's `finalized` block decides. */
  confirmations?: number;
  /** How long to wait for the reply to one request: 30,000 by default. */
  requestTimeoutMs?: number;
  /** The bound on retries of a request, and on fee bumps: 5 by default. */
  maxRetries?: number;
  /** The wait before the first retry, which doubles for each after: 250 by default. */
  retryDelayMs?: number;
  /** How much to raise fees that are too low: 15 by default, and at least 10. */
  feeBumpPercent?: number;
  /** The most that it may offer for each unit of gas, in wei. By default there is no cap. */
  maxFeePerGas?: bigint | number;
  /** The most nonces that it fills before a send, apart from those of its own that timed out: 8 by default. */
  maxNonceGap?: number;
  /** Keep the record for `resume`. No version of a send leaves the process until this has succeeded for it. */
  onSigned?(record: TransactionRecord): unknown;
}

export type Settings = Required<Omit<TransactionManagerOptions, "onSigned" | "confirmations">> &
  Pick<TransactionManagerOptions, "onSigned" | "confirmations"> & { maxFeePerGas: bigint };

/** Node fires a longer timer at once. */
const longestDelay = 2 ** 31 - 1;

/** Of each integer option: its default, its least and its greatest value. */
const integers = {
  pollIntervalMs: [1000, 1, longestDelay],
  rebroadcastIntervalMs: [10_000, 1, longestDelay],
  timeoutMs: [300_000, 1, longestDelay],
  confirmations: [undefined, 1, longestDelay],
  requestTimeoutMs: [30_000, 1, longestDelay],
  maxRetries: [5, 0, 100],
  retryDelayMs: [250, 0, longestDelay],
  feeBumpPercent: [15, 10, 1000],
  maxNonceGap: [8, 0, 65_536],
} as const;

export function settingsOf(given: TransactionManagerOptions | undefined): Settings {
  const names = Object.keys(integers) as (keyof typeof integers)[];
  const options = optionsArgument(given, ["errors", "onSigned", "cancelOnTimeout", "maxFeePerGas", ...names]);
  const { errors = new ErrorRegistry(), maxFeePerGas = 2n ** 256n - 1n, onSigned } = options;
  if (onSigned !== undefined) functionArgument(onSigned, "options.onSigned");
  if (!(errors instanceof ErrorRegistry)) throw wrongType("options.errors", "an ErrorRegistry", errors);
  const checked = names.map((name) => {
    const [fallback, min, max] = integers[name];
    return [
      name,
      options[name] === undefined ? fallback : integerArgument(options[name], `options.${name}`, min, max),
    ];
  });
  return {
    ...Object.fromEntries(checked),
    errors,
    onSigned,
    cancelOnTimeout: flagArgument(options.cancelOnTimeout ?? true, "options.cancelOnTimeout"),
    maxFeePerGas: sizedIntegerArgument(maxFeePerGas, "options.maxFeePerGas", 256),
  };
}
