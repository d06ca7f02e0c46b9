import { wrongType } from "../../checks/errors";
import { addressArgument } from "../address";
import type { Hex } from "../bytes";
import { evmError } from "../errors";
import { type Provider, providerArgument } from "../rpc/provider";
import { Account } from "./account";
import type { Claim } from "./claim";
import { Ledger } from "./ledger";
import { Market } from "./market";
import { Nonces } from "./nonces";
import type { Outcome } from "./outcome";
import { claimOf, refreshRecord, type TransactionRecord } from "./record";
import { replace } from "./replace";
import { orderOf, type TransactionRequest } from "./request";
import type { Sender, Signer } from "./sender";
import { settingsOf, type TransactionManagerOptions } from "./settings";
import { Watcher } from "./watcher";

/** A transaction that has been broadcast. */
export interface PendingTransaction {
  /** Its nonce, which changes only if no node took it there, because another transaction had that nonce. */
  readonly nonce: number;
  /** The hash of the latest transaction signed for it. The receipt has that of the one that was mined. */
  readonly hash: Hex;
  /** How it ended. This never rejects. */
  wait(): Promise<Outcome>;
  /** Offers it again with higher fees. False if it has ended, a cap or the node forbids that, or the nonce holds another's transaction. */
  speedUp(): Promise<boolean>;
  /** Races a transfer of nothing to oneself against it, with doubled fees; `wait` says which won. False as for `speedUp`, and then this call has cancelled nothing, nor will the latest record. It rejects if the signer or `onSigned` throws. */
  cancel(): Promise<boolean>;
}

/**
 * Sends the transactions of one account, with consecutive nonces in the order of the calls, and sees each
 * through. One `send` never executes twice.
 * @example
 * const manager = new TransactionManager(provider, account);
 * const { status } = await (await manager.send({ to, value: 1n })).wait();
 */
export class TransactionManager {
  readonly #sender: Sender;
  readonly #nonces: Nonces;
  readonly #watcher: Watcher;

  /** Make one for each account. It holds no timer while nothing is pending, so there is nothing to close. */
  constructor(provider: Provider, signer: Signer, options?: TransactionManagerOptions) {
    providerArgument(provider);
    if (typeof signer?.signTransaction !== "function")
      throw wrongType("signer", "an object with an address and a signTransaction function", signer);
    const address = addressArgument(signer.address, "signer.address").toHex();
    const account = new Account(provider, address, settingsOf(options));
    this.#sender = { account, signer, market: new Market(account), ledger: new Ledger() };
    this.#nonces = new Nonces(this.#sender);
    this.#watcher = new Watcher(this.#sender, this.#nonces);
  }

  /**
   * Resolves once the node has the transaction, or may have it. If it rejects, nothing will execute.
   * @throws `ERR_REVERTED`, `ERR_INSUFFICIENT_FUNDS` or `ERR_RPC`, as a `TransactionError`; or the error of the signer
   * or of `onSigned`.
   */
  async send(request: TransactionRequest): Promise<PendingTransaction> {
    return this.#follow(await this.#nonces.place(orderOf(request, this.#sender.account)));
  }

  /**
   * Follows a send from the latest record that `onSigned` was given for it, as after a restart. It sends the signed
   * bytes again, and stays at their nonce, so any number of calls pay once. A send that this manager still follows is shared.
   * @throws if the record is damaged, or of another account or chain; `ERR_RPC` if the node does not name its chain. The
   * payment may still execute, so keep the record.
   */
  async resume(record: TransactionRecord): Promise<PendingTransaction> {
    try {
      const claim = claimOf(record, this.#sender);
      const original = (): Claim | undefined => this.#watcher.originalOf(claim.order.id);
      return await this.#follow(await this.#nonces.adopt(claim, original));
    } catch (error) {
      const { code = "ERR_INVALID_ARG_TYPE", message, cause } = Object(error);
      const warning = "the payment is not resumed but may still execute, so keep its record";
      throw evmError(code, `${warning}: ${message}`, cause === undefined ? undefined : { cause });
    }
  }

  async #follow(claim: Claim): Promise<PendingTransaction> {
    // Before the caller can reach for a wallet: a speed-up counts only if the nonce was unused when a node had this.
    const askedAt = performance.now();
    const counting = this.#sender.account.nonceAt("latest").then(
      (count) => claim.seeCount(count, askedAt),
      () => {},
    );
    const job = this.#watcher.watch(claim);
    await Promise.race([Promise.all([counting, refreshRecord(claim)]), job.outcome]);
    return {
      get nonce() {
        return job.claim.nonce;
      },
      get hash() {
        return job.claim.current.hash;
      },
      wait: () => job.outcome,
      speedUp: () => replace(job.claim, "speed-up"),
      cancel: () => replace(job.claim, "cancellation"),
    };
  }
}
