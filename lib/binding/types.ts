// What the addon's functions take and give.
declare const kind: unique symbol;

/** An opaque reference to a native object, which is freed once this is unreachable. */
export interface Handle<Kind extends string = string> {
  readonly [kind]: Kind;
}
export type VecHandle = Handle<"vec">;
export type ReadingHandle = Handle<"reading">;
export type FrozenHandle = Handle<"frozen">;
export type SwitchHandle = Handle<"switch">;
export type TableHandle = Handle<"table">;
export type SnapshotReaderHandle = Handle<"snapshot reader">;

/** Work on a whole collection: at once, or given a switch, on a snapshot and another thread. */
export interface Bulk<Source extends Handle, Result> {
  (source: Source): Result;
  (source: Source, stop: SwitchHandle): Promise<Result>;
}

/** A JS string, or what the addon takes as it is: UTF-8, or a key of bytes. */
export type NativeText = string | Uint8Array;

/** Stands for an argument that is in the mailbox: by default, a collection and a key. */
export interface Posted<Content = "key"> {
  readonly [kind]: [posted: Content];
}

/** Stands for a result that is in the mailbox. */
export interface Answer<Content> {
  readonly [kind]: { answer: Content };
}

/** The buffer that holds a heap string's block; undefined for an inline string. */
export type Block = ArrayBuffer | undefined;

/** Writes a new cell at `offset` in `pool`. */
export type CellMaker<Args extends unknown[]> = (pool: ArrayBuffer, offset: number, ...args: Args) => Block;

export type CellQuery<Args extends unknown[], Result> = (
  pool: ArrayBuffer,
  offset: number,
  block: Block,
  ...args: Args
) => Result;

export type CellEdit<Args extends unknown[]> = CellQuery<Args, Block>;

/** A key that the addon gives, or several end to end. */
export type NativeKey = string | Uint8Array;
