import type { Handle, ReadingHandle, SwitchHandle } from "./types";

/** Making frozen files. The work is a reading, whether or not it has lines for a source. */
export interface FreezingFunctions {
  /** Temporary files go in `folder`, once they are needed. */
  readingIntoFrozen(
    holdsBytes: boolean,
    valueType: number,
    isRanked: boolean,
    maxMemory: number,
    folder: string,
  ): ReadingHandle;
  /** How much memory entries may take before they are added. */
  freezingRoom(reading: ReadingHandle): number;
  /** Takes a snapshot of any collection. A later one's value wins, but a key that any `removes` is left out. */
  freezingAdd(reading: ReadingHandle, source: Handle, removes: boolean, stop: SwitchHandle): Promise<number>;
  /** Gives the number of keys. */
  freezingFinish(reading: ReadingHandle, stop: SwitchHandle): Promise<number>;
  freezingFileSize(reading: ReadingHandle): number;
  /** Gets a part of the file ready for `freezingCopyOut`, and gives its size. */
  freezingFetch(reading: ReadingHandle, offset: number, size: number, stop: SwitchHandle): Promise<number>;
  freezingCopyOut(reading: ReadingHandle, out: Uint8Array): number;
}
