// The edit distance of two words, as text/levenshtein.hpp finds it. For these a call costs more than the work.

/** For each UTF-16 unit, the rows in which it stands. It is all zero between calls. */
const rowsOf = new Int32Array(0x10000);
/** The units of the rows. Reading them here again is quicker than `charCodeAt`. */
const units = new Uint16Array(32);

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** -1 if either is empty or longer than 32 units, or has a unit from the surrogates up. */
export function shortDistance(a: string, b: string): number {
  if ((a.length - 1) >>> 0 >= 32 || (b.length - 1) >>> 0 >= 32) return -1;
  // A carry into bit 16 shows such a unit.
  let carries = 0;
  for (let at = 0; at < a.length; at++) {
    const unit = a.charCodeAt(at);
    carries |= unit + 0x2800;
    units[at] = unit;
    rowsOf[unit] |= 1 << at;
  }
  // The rows of the current column in which the distance is one more, and one less, than in the row above.
  let rises = -1;
  let falls = 0;
  for (let at = 0; at < b.length; at++) {
    const unit = b.charCodeAt(at);
    carries |= unit + 0x2800;
    const matches = rowsOf[unit];
    const vertical = matches | falls;
    const horizontal = (((matches & rises) + rises) ^ rises) | matches;
    const ups = ((falls | ~(horizontal | rises)) << 1) | 1;
    rises = ((rises & horizontal) << 1) | ~(vertical | ups);
    falls = ups & vertical;
  }
  for (let at = 0; at < a.length; at++) rowsOf[units[at]] = 0;
  const spare = 32 - a.length;
  return carries > 0xffff ? -1 : b.length + countBits(rises << spare) - countBits(falls << spare);
}
