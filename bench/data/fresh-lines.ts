/**
 * The first `limit` lines in small batches of new, flat strings, as a service gets them from a parser: none
 * has a cached hash or keeps the whole text alive.
 */
export function* freshLines(bytes: Buffer, limit = Infinity, batchSize = 1000): Generator<string[]> {
  for (let start = 0, count = 0; start < bytes.length && count < limit; ) {
    const batch: string[] = [];
    for (; batch.length < batchSize && start < bytes.length && count < limit; count++) {
      let end = start;
      while (end < bytes.length && bytes[end] !== 10) end++;
      batch.push(bytes.toString("utf8", start, end));
      start = end + 1;
    }
    yield batch;
  }
}

/** Up to `most` of the first `count` lines in another order, so that look-ups do not walk the table as it was filled. */
export function reordered(bytes: Buffer, count: number, most = count): Buffer {
  const starts = new Uint32Array(count + 1);
  for (let line = 0; line < count; line++) starts[line + 1] = bytes.indexOf(10, starts[line]) + 1;
  const result = Buffer.allocUnsafe(starts[count]);
  const largePrime = 999_999_937;
  let to = 0;
  for (let done = 0, line = 0; done < Math.min(count, most); done++, line = (line + largePrime) % count) {
    for (let from = starts[line]; from < starts[line + 1]; ) result[to++] = bytes[from++];
  }
  return result.subarray(0, to);
}
