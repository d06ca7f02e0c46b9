// What the demo and its two child processes tell each other.

export interface Job {
  path: string;
  encoding: string | undefined;
  output: string | undefined;
}

export interface Outcome {
  /** Only plain JS ever holds them all. */
  lines?: number;
  distinct: number;
  digest: string;
  ms: number;
  peakBytes: number;
  /** What libc made of the result. */
  libc?: string;
}

export type Report = { status: string } | { outcome: Outcome } | { error: string };

export function report(message: Report): void {
  process.send?.(message);
}

/** The body of a child process: does the job in `argv` and reports how it went. */
export async function serve(run: (job: Job) => Promise<Outcome> | Outcome): Promise<void> {
  try {
    report({ outcome: await run(JSON.parse(process.argv[2])) });
  } catch (error) {
    const { message = String(error), option } = Object(error);
    report({ error: option === "encoding" ? `${message} (the flag is --encoding)` : message });
  }
}
