// The labels that may have been paid, so that none is paid again.
import { describe } from "../../checks/errors";
import { evmError } from "../errors";
import type { Order } from "./request";

/** How many labels are remembered after their sends have ended. */
const remembered = 10_000;

export class Labels {
  /** The ids of the sends that hold each label. Only records can bring a second one. */
  readonly #holders = new Map<string, Set<string>>();
  /** The labels of those that have ended, by id, from the oldest. */
  readonly #ended = new Map<string, string>();

  refuseIfHeld({ label }: Order): void {
    if (label === undefined || !this.#holders.has(label)) return;
    const message = `a send with the label ${describe(label)} is under way, or has ended and may have paid; it is not sent again`;
    throw evmError("ERR_DUPLICATE_LABEL", message);
  }

  hold({ id, label }: Pick<Order, "id" | "label">): void {
    if (label === undefined) return;
    this.#ended.delete(id);
    this.#holders.set(label, (this.#holders.get(label) ?? new Set<string>()).add(id));
  }

  end({ id, label }: Order, mayBePaid: boolean): void {
    if (label === undefined) return;
    if (mayBePaid) this.#ended.set(id, label);
    else this.#free(id, label);
    if (this.#ended.size > remembered)
      this.#free(...(this.#ended.entries().next().value as [string, string]));
  }

  #free(id: string, label: string): void {
    this.#ended.delete(id);
    const holders = this.#holders.get(label);
    if (holders?.delete(id) && holders.size === 0) this.#holders.delete(label);
  }
}
