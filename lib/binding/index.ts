// The addon. Each topic's file declares what native/binding/exports defines under
// the same name.
import { isMainThread } from "node:worker_threads";
import { codedError, outOfRange } from "../checks/errors";
import { admitString, allocateBuffer } from "../checks/js-heap";
import type { ArrowFunctions } from "./arrow";
import type { CStringFunctions } from "./c-strings";
import type { CellFunctions } from "./cells";
import type { EditFunctions } from "./edits";
import type { FileFunctions } from "./files";
import type { FixedFunctions } from "./fixed";
import type { FreezingFunctions } from "./freezing";
import type { FrozenFunctions } from "./frozen";
import type { HandleFunctions } from "./handles";
import type { KeccakFunctions } from "./keccak";
import type { LineFunctions } from "./lines";
import { loadAddon } from "./load";
import type { LoanFunctions } from "./loans";
import type { SearchFunctions } from "./searches";
import type { SharedFunctions } from "./shared";
import type { SnapshotFunctions } from "./snapshots";
import type { TableFunctions } from "./tables";
import type { TextFunctions } from "./text";
import type { VectorFunctions } from "./vectors";

export type * from "./lines";
export type * from "./types";

interface Addon
  extends CellFunctions,
    CStringFunctions,
    EditFunctions,
    TextFunctions,
    FileFunctions,
    FixedFunctions,
    KeccakFunctions,
    FreezingFunctions,
    FrozenFunctions,
    HandleFunctions,
    LineFunctions,
    LoanFunctions,
    VectorFunctions,
    SearchFunctions,
    TableFunctions,
    SharedFunctions,
    SnapshotFunctions,
    ArrowFunctions {
  configure(
    allocate: typeof allocateBuffer,
    admit: typeof admitString,
    makeError: typeof codedError,
    bytes: Uint8ArrayConstructor,
    indices: Uint32ArrayConstructor,
    isNodeWorker: boolean,
  ): void;
}

export const native: Addon = loadAddon() as Addon;

const isNodeWorker = !isMainThread && !process.versions.bun && !process.versions.deno;
native.configure(allocateBuffer, admitString, codedError, Uint8Array, Uint32Array, isNodeWorker);

const threads = process.env.STRCELL_THREADS;
if (threads && !/^0*[1-9]\d{0,8}$/.test(threads))
  throw outOfRange("STRCELL_THREADS", "a whole number from 1 up", threads);
