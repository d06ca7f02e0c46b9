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
  /** How long to wait for a transaction, and again for its cancellation: 300,000 by default. */
  timeoutMs?: number;
  /** Past the timeout, races a transfer of nothing to oneself at the same nonce, with doubled fees. */
  cancelOnTimeout?: boolean;
  /** How many blocks, its own included, make a transaction final: 1 by default. */
  confirmations?: number;
  /** How long to wait for the reply to one request: 30,000 by default. */
  requestTimeoutMs?: number;
  /** The bound on retries of a request, on fee bumps, and on moves to another nonce: 5 by default. */
  maxRetries?: number;
  /** The wait before the first retry, which doubles for each after: 250 by default. */
  retryDelayMs?: number;
  /** How much to raise fees that are too low: 15 by default, and at least 10. */
  feeBumpPercent?: number;
  /** The most that it may offer for each unit of gas, in wei. By default there is no cap. */
  maxFeePerGas?: bigint | number;
  /** The most nonces that it fills before a send, apart from those of its own that timed out: 8 by default. */
  maxNonceGap?: number;
  /** Awaited before any version of a send leaves the process. Keep the record for `resume`. If it throws, that version is not sent. */
  onSigned?(record: TransactionRecord): unknown;
}

export type Settings = Required<Omit<TransactionManagerOptions, "onSigned">> &
  Pick<TransactionManagerOptions, "onSigned"> & { maxFeePerGas: bigint };

/** Node fires a longer timer at once. */
const longestDelay = 2 ** 31 - 1;

export function settingsOf(given: TransactionManagerOptions | undefined): Settings {
  const options = optionsArgument(given, [
    "errors",
    "pollIntervalMs",
    "rebroadcastIntervalMs",
    "timeoutMs",
    "cancelOnTimeout",
    "confirmations",
    "requestTimeoutMs",
    "maxRetries",
    "retryDelayMs",
    "feeBumpPercent",
    "maxFeePerGas",
    "maxNonceGap",
    "onSigned",
  ]);
  const { errors = new ErrorRegistry(), maxFeePerGas = 2n ** 256n - 1n, onSigned } = options;
  if (onSigned !== undefined) functionArgument(onSigned, "options.onSigned");
  if (!(errors instanceof ErrorRegistry)) throw wrongType("options.errors", "an ErrorRegistry", errors);
  const integer = (name: keyof Settings, fallback: number, min: number, max = longestDelay): number =>
    integerArgument(options[name] ?? fallback, `options.${name}`, min, max);
  return {
    errors,
    pollIntervalMs: integer("pollIntervalMs", 1000, 1),
    rebroadcastIntervalMs: integer("rebroadcastIntervalMs", 10_000, 1),
    timeoutMs: integer("timeoutMs", 300_000, 1),
    cancelOnTimeout: flagArgument(options.cancelOnTimeout, "options.cancelOnTimeout"),
    confirmations: integer("confirmations", 1, 1),
    requestTimeoutMs: integer("requestTimeoutMs", 30_000, 1),
    maxRetries: integer("maxRetries", 5, 0, 100),
    retryDelayMs: integer("retryDelayMs", 250, 0),
    feeBumpPercent: integer("feeBumpPercent", 15, 10, 1000),
    maxFeePerGas: sizedIntegerArgument(maxFeePerGas, "options.maxFeePerGas", 256),
    maxNonceGap: integer("maxNonceGap", 8, 0, 65_536),
    onSigned,
  };
}
