// `add` and `has` with strings that have just been made. Making them is not timed.
import { readFileSync } from "node:fs";
import { StringSet } from "strcell";
import { fileOf } from "../data/files";
import { freshLines, reordered } from "../data/fresh-lines";
import { interleave, type Sample, type Side, spentOn } from "../measure/interleave";
import { inOwnProcess } from "../measure/own-process";
import { peer } from "../peers/load";
import type { Group, Row } from "../suite/row";
import { fewKeys } from "./few-keys";

interface Keys {
  add(key: string): unknown;
  has(key: string): boolean;
}

const makers = {
  strcell: (): Keys => new StringSet(),
  Set: (): Keys => new Set(),
  megahash: (): Keys => {
    const table = new (peer("megahash"))();
    return { add: (key) => table.set(key, null), has: (key) => table.has(key) };
  },
};

type Kind = keyof typeof makers;
type Operation = "add" | "has";

export function fillAndSearch(kind: Kind, path: string, count: number, passes: number): Sample<Operation> {
  const bytes = readFileSync(path);
  const searches = Math.min(count, 1_000_000);
  const sought = reordered(bytes, count, searches);
  const ms = { add: 0, has: 0 };
  let found = 0;
  for (let pass = 0; pass < passes; pass++) {
    const keys = makers[kind]();
    const search = (batch: string[]): void => {
      for (const key of batch) if (keys.has(key)) found++;
    };
    ms.add += spentOn(freshLines(bytes, count), (batch) => {
      for (const key of batch) keys.add(key);
    });
    ms.has += spentOn(freshLines(sought), search);
  }
  const ns = (operation: Operation): number =>
    (1e6 * ms[operation]) / ((operation === "add" ? count : searches) * passes);
  return { answer: found, costs: { add: ns("add"), has: ns("has") } };
}

export const lookups: Group = async ({ rounds, scale, peers }) => {
  const path = await fileOf("words", scale);
  const most = Math.round(7_000_000 * scale);
  const rows: Row[] = [];
  for (const count of new Set([most, 100_000].filter((size) => size <= most))) {
    const passes = Math.ceil((2_000_000 * scale) / count);
    const kinds: Kind[] = peers && count === most ? ["strcell", "Set", "megahash"] : ["strcell", "Set"];
    const side =
      (kind: Kind): Side<Operation> =>
      () =>
        inOwnProcess(__filename, fillAndSearch, kind, path, count, passes);
    const { strcell, ...others } = await interleave(
      rounds,
      Object.fromEntries(kinds.map((kind) => [kind, side(kind)])),
    );
    for (const [other, costs] of Object.entries(others)) {
      const row = (operation: Operation, work: string): Row => ({
        work: `${work}, ${count.toLocaleString("en")} keys`,
        peer: other,
        unit: "ns",
        ours: strcell[operation],
        theirs: costs[operation],
        chart:
          other === "Set" && operation === "has" ? `has, ${count.toLocaleString("en")} keys: Set` : undefined,
      });
      rows.push(row("add", "`add`"), row("has", "`has`"));
    }
  }
  return { lookups: { rows: [...rows, ...(await fewKeys(scale))] } };
};
