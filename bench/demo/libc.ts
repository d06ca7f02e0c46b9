import koffi from "koffi";
import { cstrArray, type StrcellError, type StringVec } from "strcell";
import { strcmp, strlen } from "../measure/libc";

/** Each check is an FFI call or two, so a large result is sampled. */
const maxChecks = 100_000;

/** Has libc read sorted, distinct `keys` in place, through one `char**` table. Returns what it found. */
export function checkWithLibc(keys: StringVec): string {
  let table: ReturnType<typeof cstrArray>;
  try {
    table = cstrArray(keys);
  } catch (error) {
    if ((error as StrcellError).code !== "ERR_INTERIOR_NUL") throw error;
    return "skipped, because a line holds a NUL, which would end its C string early";
  }
  const pointerSize = koffi.sizeof("void *");
  const pointerAt = (index: number): unknown => koffi.decode(table, index * pointerSize, "void *");
  const stride = Math.ceil(table.count / maxChecks);
  let checks = 0;
  for (let index = 0; index < table.count; index += stride, checks++) {
    const rightLength = Number(strlen(pointerAt(index))) === keys.cstr(index).countBytes();
    const inOrder = index === 0 || strcmp(pointerAt(index - 1), pointerAt(index)) < 0;
    if (!rightLength || !inOrder) throw new Error(`libc disagrees about entry ${index}`);
  }
  const counted = (count: number): string => count.toLocaleString("en");
  return `strlen and strcmp agree on ${counted(checks)} entries, read in place from a char** of ${counted(table.count)}`;
}
