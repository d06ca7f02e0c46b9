import type { Flags } from "./flags";

/** One verb of the `strcell` command. */
export interface Command<Options = never> {
  /** What follows the verb in its usage. */
  operands: string;
  /** What its help says beside its summary. */
  details: string;
  flags: Flags;
  /** `options` are the flags that were given, by the names in `flags`. */
  run(operands: string[], options: Options): Promise<void>;
}

/** The command was typed wrongly. */
export class UsageError extends Error {
  constructor(
    message: string,
    readonly option?: string,
  ) {
    super(message);
  }
}

/** For a check of the options by the library, since a fault in them is one of usage. */
export function checkUsage<Result>(check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw new UsageError(Object(error).message, Object(error).option);
  }
}
