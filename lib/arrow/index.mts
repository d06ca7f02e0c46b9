/// <reference types="node" preserve="true" />
// The `import` form of index.ts.
import * as arrow from "apache-arrow";
import type { StringVec } from "../live/vec/string-vec.js";
import { columnOf } from "./columns.js";

export { fromArrow } from "./columns.js";

/** A copy of `vec` as an Arrow `Utf8` column, made without JS strings, in chunks of up to 2 GiB. */
export function toArrow(vec: StringVec<string | null>): arrow.Vector<arrow.Utf8> {
  return columnOf(arrow, vec);
}
