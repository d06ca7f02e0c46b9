// What a value type must say of itself. Each has a file in `values/`, and a line in `values.ts`.
import type { Storage } from "./storage";

/** How the values of a map cross between JS and where they are kept, as `Stored`. */
export interface ValueCodec<Stored = unknown> {
  /** As `options.values` spells it. */
  readonly name: string;
  /** Its number in a frozen file, a shared map and a shared snapshot: the addon's `ValueType`. */
  readonly id: number;
  /** The number of such a map in a snapshot. Without one, the values cannot leave this thread. */
  readonly snapshotKind?: number;
  readonly storage: Storage<Stored>;
  /** Whether `lossy` and `repairAlways` apply to them. */
  readonly isText?: boolean;
  /** Whether they come out as `Uint8Array`s, which JSON gives in hex. */
  readonly isBytes?: boolean;
  /** For values that come out as objects, the most bytes of the JS heap that one stored byte can take. */
  readonly expansion?: number;
  /**
   * Checks a value. It may run the caller's code, so it comes before the key's check. The result lasts as that of
   * `textArgument` does.
   */
  encode(value: unknown, name: string, repairs: boolean): Stored;
  /** The value for what the storage gave. Undefined, for no entry, stays so. */
  decode(stored: unknown): unknown;
}

/** `decode` for values that come out of their storage as they are. */
export const unchanged = (stored: unknown): unknown => stored;
