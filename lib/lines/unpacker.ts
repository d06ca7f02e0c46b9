import { Decompressor, hasZstd } from "../io/decompress";
import { compressionOf, compressionSignatureSize } from "./signatures";

/** Passes bytes on, decompressed if their start says that they are compressed. */
export class Unpacker {
  readonly #consume: (bytes: Uint8Array) => Promise<void>;
  /** Undefined once there were enough to tell. */
  #head: Buffer | undefined = Buffer.alloc(0);
  #decompressor: Decompressor | undefined;

  constructor(consume: (bytes: Uint8Array) => Promise<void>) {
    this.#consume = consume;
  }

  get isPacked(): boolean {
    return this.#decompressor !== undefined;
  }

  async write(bytes: Uint8Array): Promise<void> {
    if (this.#head === undefined) return this.#decompressor?.write(bytes) ?? this.#consume(bytes);
    this.#head = Buffer.concat([this.#head, bytes]);
    if (this.#head.length >= compressionSignatureSize) await this.#start(this.#head);
  }

  async end(): Promise<void> {
    if (this.#head !== undefined) await this.#start(this.#head);
    await this.#decompressor?.end();
  }

  dispose(): void {
    this.#decompressor?.dispose();
  }

  #start(head: Buffer): Promise<void> {
    const format = compressionOf(head);
    if (format === "gzip" || (format === "zstd" && hasZstd))
      this.#decompressor = new Decompressor(format, this.#consume);
    this.#head = undefined;
    return this.write(head);
  }
}
