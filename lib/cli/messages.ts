import { clearProgress } from "./progress-bar";

/** With JSON's escapes for the control characters that a terminal would obey. */
export function harmless(text: string): string {
  return text.replace(
    /(?![\t\n])\p{Cc}/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Prints on standard error. A message may quote a path or a line of the input. */
export function say(message: string): void {
  clearProgress();
  console.error(`strcell: ${harmless(message)}`);
}
