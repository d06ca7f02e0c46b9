export interface FileFunctions {
  /** It lasts until `turnEnd`, or the end of this thread. `write_order.hpp` defines the terms. */
  turnTake(path: string): number;
  /** The last earlier turn that has not ended. */
  turnBefore(turn: number): number | undefined;
  /** Empty once it has ended. */
  turnPath(turn: number): string;
  /** Gives whether it could. The lock is held until the turn ends. */
  turnTryLock(turn: number, name: Uint8Array): boolean;
  turnIsSuperseded(turn: number, name: Uint8Array): boolean;
  turnLand(turn: number, name: Uint8Array): void;
  turnEnd(turn: number): void;
  /** False for a number that this copy of the addon did not give out. */
  turnHasEnded(turn: number): boolean;
  /** For a file opened with `O_TMPFILE`. Gives whether it could. It knows nothing of a runtime's permissions. */
  nameFile(descriptor: number, path: Uint8Array): boolean;
  /** Empty if it has none, and on any system but Linux. */
  accessListOf(descriptor: number): Uint8Array;
  /** Gives whether it could. */
  setAccessList(descriptor: number, list: Uint8Array): boolean;
}
