/** One verb of the `strcell` command. */
export interface Command {
  /** Its line in the usage, and then its options. */
  usage: string;
  run(args: string[]): Promise<void>;
}

/** The command was typed wrongly. */
export class UsageError extends Error {}
