// One source of lines, or an array of them.
import { promises } from "node:fs";
import { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { isUint8Array } from "node:util/types";
import { codedError, type StrcellError } from "../checks/errors";
import { anchored } from "../io/destination";
import { isPath } from "../io/read-file";
import { abandon, holdBack } from "../io/read-stream";
import { isReadline } from "./sources";

/** A source, and its place among the others. */
export interface Origin {
  readonly source: unknown;
  readonly hasSequel: boolean;
  /** What messages call it, if it is from an array. */
  readonly name?: string;
  /** The size of all in that array, if it is known. */
  readonly totalBytes?: number;
}

export class SourceList {
  readonly #isArray: boolean;
  /** Those that have not had their turn. */
  readonly #waiting: unknown[] = [];
  /** Where each path led at the call, since the working directory may change before its turn. */
  readonly #anchors = new Map<unknown, string>();

  constructor(given: unknown) {
    this.#isArray = Array.isArray(given);
    for (const source of this.#isArray ? (given as unknown[]) : [given]) {
      holdBack(source);
      if (this.#isArray && typeof source === "string") this.#anchors.set(source, anchored(source));
      this.#waiting.push(source);
      // A sparse array may be billions long.
      if (source === undefined) break;
    }
    this.#waiting.reverse();
  }

  /** Closes the streams that will not be read. */
  abandon(): void {
    for (const source of this.#waiting.splice(0)) abandon(source);
  }

  async forEach(needsTotal: boolean, read: (origin: Origin) => Promise<void>): Promise<void> {
    const waiting = this.#waiting;
    if (!this.#isArray) return read({ source: waiting.pop(), hasSequel: false });
    try {
      if (waiting.some(isReadline))
        throw codedError(
          "ERR_INVALID_ARG_TYPE",
          "a readline.Interface loses lines while it waits, so it cannot be in an array; pass its input",
        );
      const totalBytes = needsTotal ? await totalSize(waiting) : undefined;
      for (let index = 0; waiting.length > 0; index++) {
        const given = waiting.pop();
        const anchor = this.#anchors.get(given);
        const source = anchor === undefined || anchor === anchored(given as string) ? given : anchor;
        const path = pathOf(source);
        const name = path === undefined ? `source[${index}]` : `'${path}'`;
        await read({ source, hasSequel: waiting.length > 0, name, totalBytes });
      }
    } finally {
      this.abandon();
    }
  }
}

/** That of a file, or of a stream that Node has made of one. */
function pathOf(source: unknown): string | undefined {
  const path: unknown = source instanceof Readable ? Object(source).path : source;
  if (typeof path === "string") return path;
  return path instanceof URL && path.protocol === "file:" ? fileURLToPath(path) : undefined;
}

async function totalSize(sources: readonly unknown[]): Promise<number | undefined> {
  let total = 0;
  for (const source of sources) {
    // A file that cannot be looked at gives its error in its turn.
    const status = isPath(source) ? await promises.stat(source).catch(() => undefined) : undefined;
    const size = status?.isFile() ? status.size : isUint8Array(source) ? source.length : Object(source).size;
    if (typeof size !== "number") return undefined;
    total += size;
  }
  return total;
}

/** What an error says, before it is made. */
export type Facts = Pick<StrcellError, "code" | "message" | "line" | "offset" | "option" | "path">;

/** The same, which now says which of several sources it is about. */
export function located(facts: Facts, { name, source }: Origin): Facts {
  if (name === undefined) return facts;
  const path = pathOf(source);
  return { ...facts, message: `${name}: ${facts.message}`, ...(path !== undefined && { path }) };
}
