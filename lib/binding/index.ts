// The only file that loads the addon. Each topic's file declares what native/binding/exports defines under
// the same name.
import { join } from "node:path";
import { codedError } from "../checks/errors";
import { admitString, allocateBuffer } from "../checks/js-heap";
import { warnOnce } from "../checks/warnings";
import type { ArrowFunctions } from "./arrow";
import type { CellFunctions } from "./cells";
import type { EditFunctions } from "./edits";
import type { FileFunctions } from "./files";
import type { FixedFunctions } from "./fixed";
import type { FrozenFunctions } from "./frozen";
import type { HandleFunctions } from "./handles";
import type { KeccakFunctions } from "./keccak";
import type { LineFunctions } from "./lines";
import type { LoanFunctions } from "./loans";
import type { SearchFunctions } from "./searches";
import type { SnapshotFunctions } from "./snapshots";
import type { TableFunctions } from "./tables";
import type { TextFunctions } from "./text";
import type { VectorFunctions } from "./vectors";

export type * from "./types";

interface Addon
  extends CellFunctions,
    EditFunctions,
    TextFunctions,
    FileFunctions,
    FixedFunctions,
    KeccakFunctions,
    FrozenFunctions,
    HandleFunctions,
    LineFunctions,
    LoanFunctions,
    VectorFunctions,
    SearchFunctions,
    TableFunctions,
    SnapshotFunctions,
    ArrowFunctions {
  configure(allocate: typeof allocateBuffer, admit: typeof admitString): void;
}

function load(): Addon {
  try {
    return require("node-gyp-build")(join(__dirname, "..", ".."));
  } catch (cause) {
    const advice = [
      `strcell could not load its native addon for ${process.platform}-${process.arch}.`,
      "- To build it, install Python and a C++20 compiler, allow its install script, and run `npm rebuild strcell`.",
      "- If node_modules came from another platform, as in a container image, install again on this one.",
      '- If you use a bundler, mark "strcell" as external, and ship it in node_modules.',
    ];
    throw codedError("ERR_ADDON_NOT_LOADED", advice.join("\n"), { cause });
  }
}

export const native: Addon = load();

native.configure(allocateBuffer, admitString);

const threads = process.env.STRCELL_THREADS;
if (threads && !/^0*[1-9]\d{0,8}$/.test(threads)) {
  warnOnce(`STRCELL_THREADS must be a whole number from 1 up, so "${threads}" is not used`);
}
