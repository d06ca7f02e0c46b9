// Pipes that have a path. Node's file calls would wait for the other end on one of the four threads that all file calls
// share, where nothing can stop them. As a socket, a pipe waits on the event loop.

import { constants, open, type Stats } from "node:fs";
import { promisify } from "node:util";
import { loadNet } from "../binding/late-modules";
import { abortable } from "./read-stream";

/** Only Linux tells a pipe whose writer is yet to come from one whose writer has left, and only Node has such sockets. */
export function isPipe(status: Stats | undefined): boolean {
  const { bun, deno } = process.versions;
  return status?.isFIFO() === true && process.platform === "linux" && !bun && !deno;
}

export async function* readPipe(
  path: string | URL,
  signal: AbortSignal | undefined,
): AsyncGenerator<Uint8Array, void> {
  const { Socket } = loadNet();
  const fd = await promisify(open)(path, constants.O_RDONLY | constants.O_NONBLOCK);
  yield* abortable(new Socket({ fd, readable: true, writable: false }), signal);
}
