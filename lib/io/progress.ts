import { functionArgument } from "../checks/arguments";
import { type AbortOptions, signalArgument } from "./abort";

/** How far reading or writing lines has come. */
export interface LineProgress {
  /** Bytes read or written so far. */
  bytes: number;
  /** The size of the whole, if it is known. */
  totalBytes: number | undefined;
  /** For compressed input, what the `bytes` that were read have unpacked to. */
  unpackedBytes?: number;
  /** Lines stored or written so far. For a frozen file, the entries taken in. */
  lines: number;
}

/** Options for watching and stopping a long read or write. */
export interface ProgressOptions extends AbortOptions {
  /** Called after each chunk. If it throws, the work stops. */
  onProgress?: (progress: LineProgress) => void;
}

export const progressOptionNames = ["onProgress", "signal"] as const;

export function progressOptions({ onProgress, signal }: ProgressOptions): ProgressOptions {
  return {
    onProgress: onProgress === undefined ? undefined : functionArgument(onProgress, "options.onProgress"),
    signal: signalArgument(signal),
  };
}
