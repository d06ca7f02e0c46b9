// What deep equality sees of a collection.

import { isUint8Array } from "node:util/types";
import { loadCrypto } from "../binding/late-modules";
import { fingerprint, uncloneable } from "../values/cell/equality";

/** Past this many characters, entries are compared by their digest, which needs no room on the JS heap. */
const mostListed = 1 << 20;

export const comparableOrDisposed = Symbol("comparableOrDisposed");

interface Comparable {
  [comparableOrDisposed](): unknown;
}

/** A collection's one own property. It is a step removed, so that code which lists properties reads no entry. */
export class Content {
  readonly _strcell: symbol = uncloneable;

  readonly #owner: Comparable;

  /** One getter for all. V8 keeps a getter in its old generation, and would keep each collection with it. */
  static readonly #entries: PropertyDescriptor = {
    enumerable: true,
    get(this: Content): unknown {
      return this.#owner[comparableOrDisposed]();
    },
  };

  constructor(owner: Comparable) {
    this.#owner = owner;
    Object.defineProperty(this, "entries", Content.#entries);
  }
}

/** `entries`, if they are few enough to show in a report of differences, or else their digest. */
export function listedOrDigested(entries: Iterable<unknown>): unknown[] | string {
  const digest = loadCrypto().createHash("sha256");
  const listed: unknown[] = [];
  let pending = "";
  let isLarge = false;
  for (const entry of entries) {
    if (!isLarge) listed.push(entry);
    pending += Array.isArray(entry) ? spelled(entry[0]) + spelled(entry[1]) : spelled(entry);
    if (pending.length < mostListed) continue;
    digest.update(pending);
    pending = "";
    isLarge = true;
  }
  return isLarge ? `sha256 ${digest.update(pending).digest("hex")}` : listed;
}

/** No two runs of values are spelled alike. */
function spelled(value: unknown): string {
  if (typeof value === "string") return `${value.length}:${value}`;
  if (isUint8Array(value)) return `<${fingerprint(value)}>`;
  if (typeof value === "object" && value !== null) return JSON.stringify(value);
  return Object.is(value, -0) ? "(-0)" : `(${value})`;
}
