export interface FileFunctions {
  /** Empty if it has none, and on any system but Linux. */
  accessListOf(descriptor: number): Uint8Array;
  /** Gives whether it could. */
  setAccessList(descriptor: number, list: Uint8Array): boolean;
}
