import type { Reader } from "./reader";
import type { Writer } from "./writer";

/** How one resolved type is encoded and decoded. */
export interface Coder {
  /** Canonical. */
  readonly name: string;
  /** The bytes of its encoding, or null if it is dynamic. */
  readonly size: number | null;
  /** Its bytes when packed outside an array, or null if they vary. */
  readonly packedSize: number | null;
  /** Whether solc can pack it. */
  readonly isPackable: boolean;
  /** Whether it takes one word, as it does in a topic too. */
  readonly isWord: boolean;
  /** A static value goes in the room at `at`, and a dynamic one at the end of `out`, which is then `at`. */
  write(out: Writer, at: number, value: unknown): void;
  read(input: Reader, at: number): unknown;
  /** Appends its packed form. */
  pack(out: Writer, value: unknown): void;
  /** Appends its word in EIP-712's `encodeData`. */
  hash(out: Writer, value: unknown): void;
}

/** The bytes that it takes among its siblings. */
export const headSizeOf = (coder: Coder): number => coder.size ?? 32;
