/// <reference types="node" preserve="true" />
// apache-arrow has one build for `require` and one for `import`, and a column made by one is written wrongly
// by the other. So this entry point comes in both forms too, each with the caller's build.
import * as arrow from "apache-arrow";
import type { StringVec } from "../live/vec/string-vec";
import { columnOf } from "./columns";

export { fromArrow } from "./columns";

/**
 * A copy of `vec` as an Arrow `Utf8` column, made without JS strings. It has one chunk for each 2 GiB of
 * text or 2^24 entries.
 * @throws `ERR_CAPACITY` for a string of 2 GiB or more.
 * @example
 * tableToIPC(new Table({ word: toArrow(words) }));
 */
export function toArrow(vec: StringVec<string | null>): arrow.Vector<arrow.Utf8> {
  return columnOf(arrow, vec);
}
