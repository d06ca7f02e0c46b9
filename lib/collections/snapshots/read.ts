import { native, type SnapshotReaderHandle } from "../../binding";
import { codedError } from "../../checks/errors";
import { optionsArgument } from "../../checks/options";
import { bytesArgument } from "../../text/value";
import { Adoption } from "../adoption";
import { type AbortOptions, signalArgument } from "../io/abort";
import { inBackground } from "../io/background";
import { pathArgument, readFileInChunks } from "../io/read-file";
import { type ByteKeys, keysArgument, keysOption, otherKeys } from "../key-rules";
import { type ClassName, classNameOf, type Kind } from "../kinds";

/** Parsing a chunk holds up the event loop. */
const chunkSize = 256 << 10;

/** One read. Call `dispose` when done. */
class SnapshotReading {
  readonly #className: ClassName;
  readonly #holdsBytes: boolean;
  #reader: SnapshotReaderHandle | undefined;
  #kind: Kind | undefined;

  constructor(className: ClassName, holdsBytes: boolean) {
    this.#holdsBytes = holdsBytes;
    this.#className = className;
  }

  feed(chunk: Uint8Array, totalSize: number | undefined): void {
    // Files under /proc claim to be empty.
    this.#reader ??= native.snapshotReaderCreate(totalSize || Infinity);
    this.#kind = (native.snapshotFeed(this.#reader, chunk) as Kind) || undefined;
    if (this.#kind === undefined) return;
    if (classNameOf(this.#kind) !== this.#className)
      throw codedError(
        "ERR_BAD_SNAPSHOT",
        `the snapshot is for ${classNameOf(this.#kind)}, not ${this.#className}`,
      );
    if (native.snapshotHasByteKeys(this.#reader) !== this.#holdsBytes)
      throw codedError("ERR_BAD_SNAPSHOT", `the snapshot ${otherKeys(!this.#holdsBytes)}`);
  }

  finish(): Adoption {
    this.#reader ??= native.snapshotReaderCreate(0);
    const finish = this.#className === "StringVec" ? native.snapshotFinishVec : native.snapshotFinishTable;
    return new Adoption(finish(this.#reader), this.#kind, this.#holdsBytes);
  }

  /** A table's index is built on other threads. */
  async finishAsync(signal: AbortSignal | undefined): Promise<Adoption> {
    const reader = this.#reader;
    if (reader === undefined || this.#className === "StringVec") return this.finish();
    return new Adoption(
      await inBackground((stop) => native.snapshotFinishTableAsync(reader, stop), signal),
      this.#kind,
      this.#holdsBytes,
    );
  }

  dispose(): void {
    if (this.#reader !== undefined) native.dispose(this.#reader);
  }
}

export function deserialized(bytes: unknown, className: ClassName, options: ByteKeys | undefined): Adoption {
  const reading = new SnapshotReading(className, keysOption(options));
  const whole = bytesArgument(bytes, "bytes");
  try {
    reading.feed(whole, whole.length);
    return reading.finish();
  } finally {
    reading.dispose();
  }
}

export async function loaded(
  path: unknown,
  className: ClassName,
  options?: AbortOptions & Partial<ByteKeys>,
): Promise<Adoption> {
  const checked = optionsArgument(options, ["signal", "keys"]);
  const signal = signalArgument(checked.signal);
  const reading = new SnapshotReading(className, keysArgument(checked.keys));
  try {
    await readFileInChunks(pathArgument(path, "path"), chunkSize, signal, (chunk, size) => {
      signal?.throwIfAborted();
      reading.feed(chunk, size);
    });
    return await reading.finishAsync(signal);
  } finally {
    reading.dispose();
  }
}
