// Tells the buffers that hold values from the caller's own. The mark is a private field: nothing else can see it,
// and unlike a `WeakSet` it gives the garbage collector no work.

class Itself {
  constructor(buffer: object) {
    // biome-ignore lint/correctness/noConstructorReturn: a subclass then puts its field on `buffer`.
    return buffer;
  }
}

class Owned extends Itself {
  readonly #mark = true;

  static has(buffer: object): boolean {
    return #mark in buffer;
  }
}

export function markAsOwned(buffer: ArrayBuffer): void {
  if (!Owned.has(buffer)) new Owned(buffer);
}

/** Whether `bytes` are a view of a value, or a part of one. */
export function isViewOfValue(bytes: Uint8Array): boolean {
  return Owned.has(bytes.buffer);
}
