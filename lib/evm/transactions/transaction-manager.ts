import { wrongType } from "../../checks/errors";
import { addressArgument } from "../address";
import type { Hex } from "../bytes";
import { type Provider, providerArgument } from "../rpc/provider";
import { Account } from "./account";
import type { Claim, Signer } from "./claim";
import { Nonces } from "./nonces";
import { orderOf, type TransactionRequest } from "./request";
import { settingsOf, type TransactionManagerOptions } from "./settings";
import { type Job, type Outcome, Watcher } from "./watcher";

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
  /** Races a transfer of nothing to oneself against it, with doubled fees; `wait` says which won. False as for `speedUp`. */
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
  readonly #account: Account;
  readonly #nonces: Nonces;
  readonly #watcher: Watcher;

  /** Make one for each account. It holds no timer while nothing is pending, so there is nothing to close. */
  constructor(provider: Provider, signer: Signer, options?: TransactionManagerOptions) {
    providerArgument(provider);
    if (typeof signer?.signTransaction !== "function")
      throw wrongType("signer", "an object with an address and a signTransaction function", signer);
    this.#account = new Account(
      provider,
      addressArgument(signer.address, "signer.address").toHex(),
      settingsOf(options),
    );
    this.#nonces = new Nonces(this.#account, signer);
    this.#watcher = new Watcher(this.#account, this.#nonces);
  }

  /**
   * Resolves once the node has the transaction, or may have it. If it rejects, nothing will execute.
   * @throws `ERR_REVERTED`, `ERR_INSUFFICIENT_FUNDS` or `ERR_RPC`, as a `TransactionError`; or the signer's error.
   */
  async send(request: TransactionRequest): Promise<PendingTransaction> {
    const job: Job = { claim: await this.#nonces.place(orderOf(request, this.#account)), settle: () => {} };
    const outcome = new Promise<Outcome>((resolve) => {
      job.settle = resolve;
    });
    this.#watcher.watch(job);
    const replace = async (sign: (claim: Claim) => Promise<boolean>): Promise<boolean> => {
      const { claim } = job;
      return this.#watcher.follows(job) && (await sign(claim)) && claim.offer();
    };
    return {
      get nonce() {
        return job.claim.nonce;
      },
      get hash() {
        return job.claim.hash;
      },
      wait: () => outcome,
      speedUp: () => replace((claim) => claim.bump(true)),
      cancel: () => replace((claim) => claim.cancel(true)),
    };
  }
}
