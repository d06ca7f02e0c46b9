// Which failures of the system may be passed over. Each is named: any other might hide a loss of data.
import { codedError } from "../checks/errors";

export const missing = ["ENOENT", "ENOTDIR"];
export const unsupported = ["ENOSYS", "ENOTSUP", "EOPNOTSUPP"];
/** By the permissions of Node, or of Deno, whose errors have only a name. */
export const denied = ["ERR_ACCESS_DENIED", "NotCapable", "PermissionDenied"];
/** How Windows says that another program, such as a virus scanner, has a file open. */
export const held = process.platform === "win32" ? ["EACCES", "EBUSY", "EPERM"] : [];

export function isAmong(error: unknown, codes: readonly string[]): boolean {
  const { code, name } = Object(error);
  return codes.includes(code) || codes.includes(name);
}

/** A handler for `catch` that throws any other error again. */
export function ignoring(codes: readonly string[]): (error: unknown) => undefined {
  return (error) => {
    if (!isAmong(error, codes)) throw error;
  };
}

/** For a runtime's refusal while `path` is replaced, an error that says what to allow. Any other is returned as it is. */
export function explainedIfDenied(cause: unknown, path: string): unknown {
  if (!isAmong(cause, denied)) return cause;
  const message = `'${path}' is replaced by a new file beside it, so allow reading and writing its folder`;
  return codedError<string>("ERR_ACCESS_DENIED", message, { path, cause });
}

/** Repeats `attempt` until it gives something: at once at first, and then up to 32 ms apart. */
export async function polled<Result>(
  attempt: () => Promise<Result | undefined>,
  signal: AbortSignal | undefined,
): Promise<Result> {
  for (let tries = 0; ; tries++) {
    signal?.throwIfAborted();
    const result = await attempt();
    if (result !== undefined) return result;
    if (tries >= 8) await new Promise((resolve) => setTimeout(resolve, Math.min(tries - 7, 32)));
  }
}

/** Repeats `attempt` for about two seconds while it fails with one of `codes`. */
export async function patiently<Result>(
  codes: readonly string[],
  attempt: () => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  let triesLeft = 85;
  const once = (): Promise<Result[] | undefined> =>
    attempt().then((result) => [result], ignoring(--triesLeft > 0 ? codes : []));
  return (await polled(once, signal))[0];
}

/** Tidies up for a caller that is about to throw. Its error names the cause, so a second one must not replace it. */
export async function afterFailure(tidy: () => Promise<unknown>): Promise<void> {
  await Promise.allSettled([tidy()]);
}
