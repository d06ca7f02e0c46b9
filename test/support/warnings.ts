import { vi } from "vitest";

/** The messages of the warnings that `call` gives. Each is given only once in a process. */
export async function warningsOf(call) {
  const emit = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  try {
    await call();
    return emit.mock.calls.map(([message]) => message);
  } finally {
    emit.mockRestore();
  }
}
