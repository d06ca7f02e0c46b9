// Short values on their way through the mailbox, to the addon and back.
import { type NativeText, native, type Posted } from "../../binding";
import { answerOf, boxCapacity, postText, postWords, reply } from "../../binding/mailbox";
import { assign, type Cell, homeOf, peek, sizeOf, startOf } from "./cell";
import { roomToSeal, seal } from "./inline";
import { type Slab, slabWithRoom } from "./pool";

const replyWords = new Int32Array(reply.buffer, reply.byteOffset);

export function postCell(box: number, cell: Cell): Posted<NativeText> {
  const size = sizeOf(cell);
  if (size > boxCapacity) return postText(box, peek(cell));
  const home = homeOf(cell);
  return postWords(box, home.words, startOf(cell, home) >> 2, size);
}

/** A slab whose free part starts with the `size` bytes of the reply. */
export function slabWithReply(size: number): Slab {
  const slab = slabWithRoom(roomToSeal);
  const start = slab.used >> 2;
  for (let word = 0; 4 * word < size; word++) slab.words[start + word] = replyWords[word];
  return slab;
}

/** Gives `cell` the bytes that `hex` spells, which must be `size` unless that is -1. */
export function assignHex<C extends Cell>(cell: C, hex: NativeText, size: number): C {
  const found = answerOf(native.replyFromHex(hex));
  if (found < 0 || (size >= 0 && size !== found)) return assign(cell, native.cellFromHex, hex, size);
  return seal(cell, slabWithReply(found), found);
}

/** `0x` and the value's bytes in hex. */
export function hexOf(cell: Cell, isUpper = false): `0x${string}` {
  const hex = native.toHex(postCell(0, cell));
  return isUpper ? `0x${hex.slice(2).toUpperCase()}` : hex;
}
