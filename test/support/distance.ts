/** Edit distance over code points, from the whole table. */
export function plainLevenshtein(a, b) {
  const columns = [...b];
  let row = [...Array(columns.length + 1).keys()];
  for (const char of a) {
    const next = [row[0] + 1];
    for (const [i, other] of columns.entries()) {
      next.push(Math.min(next[i] + 1, row[i + 1] + 1, row[i] + (char === other ? 0 : 1)));
    }
    row = next;
  }
  return row.at(-1);
}
