// The addon lowers case by tables that are read off this engine, so the two agree whatever its version of Unicode.
import { type Handle, native } from "../binding";

/** Unicode has letters and marks only in these ranges. */
const planes = [
  [0, 0xd800],
  [0xe000, 0x20000],
  [0xe0000, 0xe0200],
];

let known: Handle<"lower case"> | undefined;
let empty: Handle<"lower case"> | undefined;

/** Making the full tables takes some milliseconds, once. */
export function caseTables(isNeeded: boolean): Handle<"lower case"> {
  const none = new Uint32Array(0);
  empty ??= native.lowerCaseCreate(none, none, none, none);
  if (!isNeeded) return empty;
  known ??= createTables();
  return known;
}

function createTables(): Handle<"lower case"> {
  let all = "";
  for (const [start, end] of planes) {
    for (let at = start; at < end; at += 512)
      all += Reflect.apply(
        String.fromCodePoint,
        undefined,
        new Uint32Array(512).map((_, i) => at + i),
      );
  }
  const runs = (property: string): string[] => all.match(new RegExp(`\\p{${property}}+`, "gu")) ?? [];
  const codeOf = (char: string): number => char.codePointAt(0) ?? 0;
  const ranges = (property: string): Uint32Array =>
    Uint32Array.from(runs(property).flatMap((run) => [codeOf(run), codeOf(run) + [...run].length]));
  const changed = [...runs("Changes_When_Lowercased").join("")];
  return native.lowerCaseCreate(
    Uint32Array.from(changed, codeOf),
    Uint32Array.from(changed, (char) => codeOf(char.toLowerCase())),
    ranges("Cased"),
    ranges("Case_Ignorable"),
  );
}
