// Unpacks gzip a piece at a time without the event loop.
//
// Node's public calls for that give all of the output at once, however large. `_processChunk` is the call that it
// keeps for older libraries, and that npm's own tar is built on. It closes the stream after each piece, so the stream
// is given a handle that stays open.
import { constants, createGunzip, type Gunzip } from "node:zlib";
import { byteArrayArgument, stableBytesArgument } from "../checks/arguments";
import { damaged, failure } from "./decompress";

interface Engine extends Gunzip {
  _handle: { close(): void } | null;
  _processChunk(input: Uint8Array, flush: number): Buffer;
}

/** Deflate shrinks by 1,032 times at most, so this unpacks to about 16 MiB at most. */
const pieceSize = 16 << 10;

/** Each piece of the output, valid until the next, and how many bytes of the input it has taken until then. */
export function* gunzipInPieces(bytes: Uint8Array): Generator<[piece: Uint8Array, taken: number], void> {
  const engine = createGunzip({ chunkSize: 256 << 10 }) as Engine;
  const handle = engine._handle as { close(): void };
  const { close } = handle;
  const unpack = (input: Uint8Array, isLast: boolean): Buffer => {
    // A failure is also emitted, on a later tick.
    engine.removeAllListeners("error").on("error", () => {});
    try {
      return engine._processChunk(input, isLast ? constants.Z_FINISH : constants.Z_NO_FLUSH);
    } catch (cause) {
      throw String(Object(cause).code).startsWith("Z_") ? failure("gzip", cause) : cause;
    } finally {
      engine._handle = handle;
    }
  };
  handle.close = () => {};
  try {
    let hasEnded = false;
    for (let at = 0, { length } = bytes; at < length; at += pieceSize) {
      const end = Math.min(length, at + pieceSize);
      const input = stableBytesArgument(byteArrayArgument(bytes, "bytes").subarray(at, end), "bytes");
      const piece = hasEnded ? new Uint8Array(0) : unpack(input, end === length);
      // After a member, zlib takes a zero for the start of padding, and looks no further.
      const unread: Uint8Array = hasEnded ? input : input.subarray(engine.bytesWritten);
      if (unread.some((byte) => byte !== 0)) throw damaged("gzip");
      hasEnded = unread.length > 0;
      yield [piece, end];
    }
  } finally {
    handle.close = close;
    engine.close();
  }
}
