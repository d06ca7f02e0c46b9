// The core beside the C++ standard library and StringZilla. The programs in bench/cpp do the measuring.
import { join } from "node:path";
import { fileOf } from "../data/files";
import { programOf } from "../measure/cpp-program";
import { folderOfPeer } from "../peers/load";
import type { Group, Row } from "../suite/row";

export const cpp: Group = async ({ rounds, scale, peers }) => {
  const rows = programOf<Row>("strings", "-O2")(await fileOf("words", scale), String(rounds));
  if (peers) {
    const argsort = programOf<Row>(
      "argsort",
      "-O3",
      "-march=native",
      `-I${join(folderOfPeer("stringzilla"), "include")}`,
    );
    for (const name of ["words", "paths"] as const)
      rows.push(...argsort(name, await fileOf(name, scale), String(rounds)));
  }
  return { cpp: { rows } };
};
