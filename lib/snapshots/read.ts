import { type Handle, native, type SnapshotReaderHandle } from "../binding";
import { codedError } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import { type KeyCodec, type KeysOption, keyCodecOf, otherKeys } from "../codecs/keys";
import { keysArgument, keysOption } from "../codecs/options";
import { type AbortOptions, signalArgument } from "../io/abort";
import { inBackground } from "../io/background";
import { pathArgument, readFileInChunks } from "../io/read-file";
import type { Kind } from "../store/kinds";
import { Store } from "../store/store";
import { bytesArgument } from "../values/text/value";
import { type Content, contentOf } from "./kinds";

/** Parsing a chunk holds up the event loop. */
const chunkSize = 256 << 10;

/** Parses one snapshot, which must be of the same class as `wanted`. Call `dispose` when done. */
class SnapshotParser {
  readonly #wanted: Kind;
  readonly #keys: KeyCodec;
  #reader: SnapshotReaderHandle | undefined;
  /** Undefined until the header has arrived. */
  #content: Content | undefined;

  constructor(wanted: Kind, keys: KeyCodec) {
    this.#wanted = wanted;
    this.#keys = keys;
  }

  feed(chunk: Uint8Array, totalSize: number | undefined): void {
    // Files under /proc claim to be empty.
    this.#reader ??= native.snapshotReaderCreate(totalSize || Infinity);
    this.#content = contentOf(native.snapshotFeed(this.#reader, chunk));
    if (this.#content === undefined) return;
    const [actual, wanted] = [this.#content.kind.className, this.#wanted.className];
    if (actual !== wanted)
      throw codedError("ERR_BAD_SNAPSHOT", `the snapshot is for ${actual}, not ${wanted}`);
    const keys = keyCodecOf(native.snapshotHasByteKeys(this.#reader));
    if (keys !== this.#keys) throw codedError("ERR_BAD_SNAPSHOT", `the snapshot ${otherKeys(keys)}`);
  }

  finish(): Store {
    this.#reader ??= native.snapshotReaderCreate(0);
    const finish = this.#wanted.form === "list" ? native.snapshotFinishVec : native.snapshotFinishTable;
    return this.#storeOf(finish(this.#reader));
  }

  /** A table's index is built on other threads. */
  async finishAsync(signal: AbortSignal | undefined): Promise<Store> {
    const reader = this.#reader;
    if (reader === undefined || this.#wanted.form === "list") return this.finish();
    return this.#storeOf(await inBackground((stop) => native.snapshotFinishTableAsync(reader, stop), signal));
  }

  /** The addon finishes no snapshot that lacks its header. */
  #storeOf(handle: Handle): Store {
    const { kind, values } = this.#content as Content;
    return new Store(handle, kind, { keys: this.#keys, values });
  }

  dispose(): void {
    if (this.#reader !== undefined) native.dispose(this.#reader);
  }
}

export function deserialized(bytes: unknown, wanted: Kind, options: KeysOption | undefined): Store {
  const parser = new SnapshotParser(wanted, keysOption(options));
  const whole = bytesArgument(bytes, "bytes");
  try {
    parser.feed(whole, whole.length);
    return parser.finish();
  } finally {
    parser.dispose();
  }
}

export async function loaded(
  path: unknown,
  wanted: Kind,
  options?: AbortOptions & KeysOption,
): Promise<Store> {
  const checked = optionsArgument(options, ["signal", "keys"]);
  const signal = signalArgument(checked.signal);
  const parser = new SnapshotParser(wanted, keysArgument(checked.keys));
  try {
    await readFileInChunks(pathArgument(path, "path"), chunkSize, signal, (chunk, size) => {
      signal?.throwIfAborted();
      parser.feed(chunk, size);
    });
    return await parser.finishAsync(signal);
  } finally {
    parser.dispose();
  }
}
