export interface FileFunctions {
  /** Gives whether it could, or undefined if the file cannot have a lock. Closing the descriptor ends it. */
  tryLockFile(descriptor: number): boolean | undefined;
  /** Empty if it has none, and on any system but Linux. */
  accessListOf(descriptor: number): Uint8Array;
  /** Gives whether it could. */
  setAccessList(descriptor: number, list: Uint8Array): boolean;
}
