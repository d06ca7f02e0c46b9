import type { Handle } from "../binding";
import type { Kind } from "./kinds";

/** Passed to a collection's constructor in place of its values, to wrap storage that exists already. */
export class Adoption {
  constructor(
    readonly handle: Handle,
    /** Undefined for a map of JS values, and for a frozen file. */
    readonly kind: Kind | undefined,
    readonly holdsBytes = false,
    /** Ends the sentence "It is read-only…". */
    readonly readOnlyReason?: string,
    readonly repairs = false,
  ) {}
}
