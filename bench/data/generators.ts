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

const folders =
  "src lib test dist internal components utils api v2 core assets models vendor docs build".split(" ");
const roots = ["/home/deploy/projects", "/usr/local/lib/node_modules", "/var/lib/jobs/workspace"];

/** An ASCII name, the same for the same number. */
function nameOf(key: number): string {
  const random = seededBy(key);
  return Array.from({ length: 2 + random.below(3) }, () => random.pick(syllables[0])).join("");
}

/** About 70 bytes, in a deep tree of folders. */
export function filePath(key: number): string {
  const random = seededBy(key);
  let path = `${random.pick(roots)}/${nameOf(random.below(40))}`;
  for (let depth = 2 + random.below(4); depth > 0; depth--)
    path += `/${folders[random.below(1 + random.below(15))]}`;
  return `${path}/${nameOf(key)}.${random.pick(["ts", "js", "json", "md"])}`;
}

/** A line of an access log, about 90 bytes. */
export function logLine(key: number): string {
  const random = seededBy(key);
  const time = new Date(1_700_000_000_000 + random.below(86_400_000)).toISOString();
  const request = `${random.pick(["GET", "GET", "POST"])} /${random.pick(sections)}/${random.below(100_000)}`;
  return `${time} INFO 10.0.${random.below(8)}.${random.below(256)} ${request} 200 ${random.below(900)}ms`;
}

export function emailAddress(key: number): string {
  const random = seededBy(key);
  const name = `${nameOf(random.below(3000))}.${nameOf(random.below(50_000))}${random.below(3) === 0 ? random.below(100) : ""}`;
  return `${name}@${random.pick(["example.com", "mail.example.org", "example.net"])}`;
}

/** As in a list of blocked hosts: some lines are comments, some end in one, and some have capitals. */
export function hostsLine(key: number): string {
  if (key % 50 === 0) return `# section ${key}`;
  const host = `${["ads", "Track", "cdn"][key % 3]}.${key.toString(36)}.${["com", "net", "example.ORG"][(key % 7) % 3]}`;
  return `${key % 2 ? "0.0.0.0 " : "127.0.0.1\t"}${host}${key % 10 === 1 ? "  # reported" : ""}`;
}

const notes = [
  "",
  "",
  "",
  "gift",
  "leave it at the door, please",
  'the 12"" size',
  "ring twice\r\nthen call",
];

/** A row of a shop's export, with every field quoted, for one of a million customers. It ends with the CR of a CRLF. */
export function orderRow(key: number): string {
  const random = seededBy(key);
  const day = `2026-0${1 + random.below(9)}-${10 + random.below(19)}`;
  const email = `customer.${random.below(1_000_000).toString(36)}@example.com`;
  const fields = [key, day, email, random.pick(sections), random.pick(notes), random.below(100_000) / 100];
  return `"${fields.join('","')}"\r`;
}

/** As in a list of leaked passwords: a SHA-1 in hex, and how often it was seen. */
export function hashLine(key: number): string {
  const random = seededBy(key);
  return `${random.hex(40).toUpperCase()}:${1 + random.below(1 + random.below(1000))}`;
}

export function uuid(key: number): string {
  const random = seededBy(key);
  return `${random.hex(8)}-${random.hex(4)}-4${random.hex(3)}-a${random.hex(3)}-${random.hex(12)}`;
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
  header?: string,
): void {
  const random = new Random(1);
  const file = openSync(path, "w");
  try {
    if (header !== undefined) writeSync(file, `${header}\n`);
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
