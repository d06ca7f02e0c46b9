// Which failures of the system may be passed over. Each is named: any other might hide a loss of data.
import { setTimeout as sleep } from "node:timers/promises";

export const missing = ["ENOENT", "ENOTDIR"];
export const unsupported = ["ENOSYS", "ENOTSUP", "EOPNOTSUPP"];
/** By the permissions of Node, or of Deno, whose errors have only a name. */
export const denied = ["ERR_ACCESS_DENIED", "NotCapable", "PermissionDenied"];

export function hasCode(error: unknown, codes: readonly string[]): boolean {
  const { code, name } = Object(error);
  return codes.includes(code) || codes.includes(name);
}

/** A handler for `catch` that throws any other error again. */
export function ignoring(codes: readonly string[]): (error: unknown) => undefined {
  return (error) => {
    if (!hasCode(error, codes)) throw error;
  };
}

/** Tidies up for a caller that is about to throw. Its error names the cause, so a second one must not replace it. */
export async function afterFailure(tidy: () => Promise<unknown>): Promise<void> {
  await Promise.allSettled([tidy()]);
}

/** On Windows, tries again for two seconds: a virus scanner or an indexer holds a file for a moment. */
export async function patiently<Result>(
  codes: readonly string[],
  attempt: () => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  for (let pause = 1; ; pause *= 2) {
    try {
      return await attempt();
    } catch (error) {
      if (process.platform !== "win32" || pause > 1024 || !hasCode(error, codes)) throw error;
    }
    await sleep(pause);
    signal?.throwIfAborted();
  }
}

/** How Windows says that another program has a file open. */
export const held = ["EACCES", "EBUSY", "EPERM"];
