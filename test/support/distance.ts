/** Edit distance over code points, from the whole table. With `swaps`, optimal string alignment. */
export function plainLevenshtein(a, b, swaps = false) {
  const [rows, columns] = [[...a], [...b]];
  let before = [];
  let row = [...Array(columns.length + 1).keys()];
  for (const [at, char] of rows.entries()) {
    const next = [row[0] + 1];
    for (const [i, other] of columns.entries()) {
      const swapped =
        swaps && char === columns[i - 1] && other === rows[at - 1] ? before[i - 1] + 1 : Infinity;
      next.push(Math.min(next[i] + 1, row[i + 1] + 1, row[i] + (char === other ? 0 : 1), swapped));
    }
    [before, row] = [row, next];
  }
  return row.at(-1);
}
