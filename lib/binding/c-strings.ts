import type { Answer, CellMaker, Posted, VecHandle } from "./types";

/** A negative size or count means "up to the NUL". */
export interface CStringFunctions {
  readonly pointerSize: number;
  readonly wideCharSize: number;

  /** Gives how many bytes it wrote, or -1 for text with a NUL or a lone surrogate. */
  encodeCString(text: string, out: Uint8Array, at: number): number;
  addressOf(bytes: Uint8Array): bigint;
  /** Gives no reply for a null, or an entry with a NUL. */
  replyFromEntry(vec: Posted<"slot">, index: Posted<number>): Answer<number>;
  vecPointerTableSize(vec: VecHandle): number;
  vecWritePointerTable(vec: VecHandle, table: Uint8Array): number;
  /** Gives whether exactly `count` strings follow the pointers. */
  pointAtStrings(table: Uint8Array, count: number): boolean;
  /** Gives a reply only for UTF-8. */
  unsafeReplyFromAddress(address: Posted<bigint>): Answer<number>;
  unsafeVecPush(
    vec: Posted<"slot">,
    address: Posted<bigint>,
    isText: Posted<number>,
    lossy: Posted<number>,
  ): void;
  unsafeCellFromAddress: CellMaker<[address: bigint, size: number, unitSize: number]>;
  unsafeTextFromAddress: CellMaker<[address: bigint, size: number, lossy: boolean]>;
  unsafeVecFromAddress(
    address: bigint,
    count: number,
    isText: boolean,
    lossy: boolean,
    nullable: boolean,
  ): VecHandle;
}
