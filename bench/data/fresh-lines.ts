/**
 * The first `limit` lines in small batches of new, flat strings, as a service gets them from a parser: none
 * has a cached hash or keeps the whole text alive.
 */
export function* freshLines(bytes: Buffer, limit = Infinity): Generator<string[]> {
  for (let start = 0, count = 0; start < bytes.length && count < limit; ) {
    const batch: string[] = [];
    for (; batch.length < 1000 && start < bytes.length && count < limit; count++) {
      let end = start;
      while (end < bytes.length && bytes[end] !== 10) end++;
      batch.push(bytes.toString("utf8", start, end));
      start = end + 1;
    }
    yield batch;
  }
}
