/** What other libraries call some of our options. */
const synonyms = new Map(
  Object.entries({
    startsWith: "prefix",
    endsWith: "suffix",
    includes: "contains",
    charset: "encoding",
    input: "data",
    gasPrice: "maxFeePerGas",
    gte: "from",
    lt: "to",
  }),
);

/** For an option that only another class has, a sentence that says so, after a space. */
export function foundElsewhere(name: string): string {
  return name === "ttl" ? " For entries that expire, use a SharedMap." : "";
}

/** The one of `known` that `name` is likely to be a mistake for, if there is one. */
export function likelyMeant(name: string, known: readonly string[]): string | undefined {
  const synonym = synonyms.get(name);
  if (synonym !== undefined && known.includes(synonym)) return synonym;
  const sought = plainName(name);
  const names = known.map(plainName);
  const distances = names.map((other) => distance(sought, other));
  const least = Math.min(...distances);
  if (least <= Math.max(1, sought.length >> 2) && least < sought.length - 1)
    return known[distances.indexOf(least)];
  return known.find((_, at) => abbreviates(sought, names[at]) || abbreviates(names[at], sought));
}

/** Without its case, hyphens and underscores. */
export function plainName(name: string): string {
  return name.slice(0, 40).toLowerCase().replace(/[-_]/g, "");
}

function abbreviates(short: string, long: string): boolean {
  return short.length >= 3 && long.startsWith(short);
}

/** A swap of neighbours is one edit. The addon has a faster one, but it is loaded on top of this folder. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, at) => at)];
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const swapped = a[i] === b[j - 1] && a[i - 1] === b[j] ? rows[i - 1][j - 1] + 1 : Infinity;
      next.push(Math.min(rows[i][j] + (a[i] === b[j] ? 0 : 1), rows[i][j + 1] + 1, next[j] + 1, swapped));
    }
    rows.push(next);
  }
  return rows[a.length][b.length];
}
