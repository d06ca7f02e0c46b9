const given = new Set<string>();

/** Messages may hold the caller's data, so there is a limit to how many are remembered. */
const mostWarnings = 100;

/** For a likely mistake that a working program may also make, and so cannot be refused. */
export function warnOnce(message: string): void {
  if (given.has(message) || given.size >= mostWarnings) return;
  given.add(message);
  warn(message);
}

/** For a doubt about data, which may be other data each time. */
export function warn(message: string): void {
  process.emitWarning(message, "StrcellWarning");
}
