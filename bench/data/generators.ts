// Generated keys. Each function gives the same key for the same number.
import { closeSync, openSync, writeSync } from "node:fs";
import { Random } from "./random";

const syllables = [
  "an ber con de el fi gra hu in jo ka lu men no or pre qui ra st ti un ve wa ing ed".split(" "),
  "na prze nie cz ą ło wa ki ść ów ze ro ję my po do sz ne go li ta ch ła wy za".split(" "),
  "на пе ре ні ко ва ти ло го ми про за ст ий ся ро ді мо ль ку".split(" "),
];
const sites = ["shop.example.com", "cdn.example.com", "api.example.org", "docs.example.net"];
const sections = ["catalog/products", "catalog/reviews", "users/profiles", "assets/images/thumbnails"];

function seededBy(key: number): Random {
  return new Random(new Random(key).uint32());
}

/** A made-up word in one of three alphabets, about 14 bytes long. */
export function word(key: number): string {
  const random = seededBy(key);
  const alphabet = random.pick([0, 0, 1, 1, 1, 1, 2]);
  let text = "";
  for (let count = 4 + random.below(4); count > 0; count--) text += random.pick(syllables[alphabet]);
  return text;
}

/** 24 hex digits that start with a time, as a MongoDB ObjectId does. */
export function objectId(key: number): string {
  const random = seededBy(key);
  return (0x65000000 + random.below(30_000_000)).toString(16) + random.hex(16);
}

/** 40 to 120 bytes, with long prefixes shared among many. */
export function url(key: number): string {
  const random = seededBy(key);
  const path = `https://${random.pick(sites)}/v2/${random.pick(sections)}/${random.below(2000)}/`;
  return path + random.hex(8 + random.below(113 - path.length));
}

/** What a service holds: a mix of ids, cache keys, timestamps, addresses and words. */
export function serviceKey(key: number): string {
  const random = seededBy(~key);
  switch (key % 5) {
    case 0:
      return objectId(key);
    case 1:
      return `user:${random.below(100_000_000)}:session`;
    case 2:
      return new Date(1_700_000_000_000 + random.uint32() * 10).toISOString();
    case 3:
      return `${word(key)}@example.com`;
    default:
      return word(key);
  }
}

/** Writes `lines` keys to a file, drawn at random from `distinct` of them. */
export function writeKeys(
  path: string,
  makeKey: (key: number) => string,
  lines: number,
  distinct: number,
): void {
  const random = new Random(1);
  const file = openSync(path, "w");
  try {
    for (let written = 0; written < lines; written += 10_000) {
      const batch = Array.from({ length: Math.min(10_000, lines - written) }, () =>
        makeKey(random.below(distinct)),
      );
      writeSync(file, `${batch.join("\n")}\n`);
    }
  } finally {
    closeSync(file);
  }
}
