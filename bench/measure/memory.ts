import { existsSync, readFileSync, realpathSync } from "node:fs";

/** The most memory that this process has had resident, in bytes. */
export function peakResident(): number {
  // On Linux `maxRSS` starts from the parent's, so it is only the fallback.
  const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

/** Resident bytes, once garbage has been collected and its pages have gone back. Needs `--expose-gc`. */
export async function settledResident(): Promise<number> {
  for (let pass = 0; pass < 3; pass++) {
    gc?.();
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  return process.memoryUsage.rss();
}

/** On Linux, this process's share (PSS) of a mapped file and of its main `malloc` heap, in bytes. */
export function proportionalResident(file: string): number {
  const mappings = readFileSync("/proc/self/smaps", "utf8").matchAll(
    /^[\da-f]+-[\da-f]+ (.*)\n(?:.*\n)*?Pss: +(\d+)/gm,
  );
  // The system lists it without links.
  const path = realpathSync(file);
  const counted = [...mappings].filter(([, name]) => name.endsWith(path) || name.endsWith("[heap]"));
  return 1024 * counted.reduce((sum, [, , kilobytes]) => sum + Number(kilobytes), 0);
}

/** In MB: the memory of what `make` gives, and the peak above an idle process while it was made. */
export async function peakBesideResult<Made extends { memoryUsage(): number }>(
  make: () => Promise<Made>,
  sizeOf: (made: Made) => number,
): Promise<{ answer: number; costs: Record<"result" | "peak", number> }> {
  const idle = await settledResident();
  const made = await make();
  return {
    answer: sizeOf(made),
    costs: { result: made.memoryUsage() / 1e6, peak: (peakResident() - idle) / 1e6 },
  };
}
