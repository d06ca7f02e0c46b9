/** Only for what the system could not do, such as keeping a file's mode. A doubt about a result is an error. */
export function warn(message: string): void {
  process.emitWarning(message, "StrcellWarning");
}
