// The addon gives several entries as one string, with where each ends. It keeps that string under 1 KiB, because
// each slice of it may keep it alive.

/** The addon writes the number of entries here, and then their ends. It is read before any other code runs. */
export const batchEnds = new Uint32Array(129);

/** Appends the entries of the batch that has just been read. */
export function cutInto(entries: string[], batch: string): void {
  const count = batchEnds[0];
  for (let entry = 1, start = 0; entry <= count; entry++) {
    const end = batchEnds[entry];
    entries.push(batch.substring(start, end));
    start = end;
  }
}
