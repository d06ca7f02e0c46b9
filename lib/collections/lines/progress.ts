import { functionArgument, optionsArgument } from "../../checks/arguments";
import { type AbortOptions, signalOption } from "../io/abort";

/** How far reading or writing lines has come. */
export interface LineProgress {
  /** Bytes read or written so far. */
  bytes: number;
  /** The size of the whole, if it is known. */
  totalBytes: number | undefined;
  /** Lines stored or written so far. For a frozen file, the entries taken in. */
  lines: number;
}

/** Options for watching and stopping a long read or write. */
export interface ProgressOptions extends AbortOptions {
  /** Called after each chunk. If it throws, the work stops. */
  onProgress?: (progress: LineProgress) => void;
}

export function progressOptions(options: ProgressOptions | undefined): ProgressOptions {
  const { onProgress } = optionsArgument(options);
  return {
    onProgress: onProgress === undefined ? undefined : functionArgument(onProgress, "options.onProgress"),
    signal: signalOption(options),
  };
}
