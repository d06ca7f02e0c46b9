import type { Handle } from "./types";

export interface FileFunctions {
  /** The lock, which lasts until it is disposed or this thread ends; or else whether the file can have one. */
  tryLockFile(descriptor: number, path: string): Handle<"file lock"> | boolean;
  /** Empty if it has none, and on any system but Linux. */
  accessListOf(descriptor: number): Uint8Array;
  /** Gives whether it could. */
  setAccessList(descriptor: number, list: Uint8Array): boolean;
}
