import { refuseExtra } from "../../checks/extra-arguments";
import { addressArgument } from "../address";
import type { Hex } from "../bytes";
import { evmError } from "../errors";
import { type Provider, providerArgument } from "../rpc/provider";
import type { Receipt } from "../rpc/receipt";
import { Account } from "./account";
import { Labels } from "./labels";
import { Market } from "./market";
import { Nonces } from "./nonces";
import type { Outcome } from "./outcome";
import { signedOf, type TransactionRecord } from "./record";
import { orderOf, type TransactionRequest } from "./request";
import type { Send } from "./send";
import { settingsOf, type TransactionManagerOptions } from "./settings";
import type { Signer } from "./signer";
import { Watcher } from "./watcher";

/** A send that the manager follows. */
export interface PendingTransaction {
  /** Its nonce, which never changes. */
  readonly nonce: number;
  /** The hash of its latest version. The receipt has that of the one that was mined. */
  readonly hash: Hex;
  /** How it ended, by a final block or a timeout. No fault of the node makes this reject. */
  wait(): Promise<Outcome>;
  /** The payment's first receipt, which a reorganisation may undo. Undefined if the send ends without one. */
  mined(): Promise<Receipt | undefined>;
  /**
   * Offers it again with higher fees. False if it is mined or has ended, if a fixed fee, the cap or the balance forbids
   * that, or if another's transaction is pending at its nonce. It rejects if the signer or `onSigned` throws.
   */
  speedUp(): Promise<boolean>;
  /** Races a transfer of nothing to oneself against it, with doubled fees; `wait` says which won. Otherwise as `speedUp`. */
  cancel(): Promise<boolean>;
}

/**
 * Sends the transactions of one account, with consecutive nonces in the order of the calls, and sees each
 * through. One `send` never executes twice, and only what a final block proves is reported.
 * @example
 * const manager = new TransactionManager(provider, account);
 * const { status } = await (await manager.send({ to, value: 1n })).wait();
 */
export class TransactionManager {
  readonly #account: Account;
  readonly #nonces: Nonces;
  readonly #watcher: Watcher;
  readonly #labels = new Labels();

  /** Make one for each account. It holds no timer while nothing is pending, so there is nothing to close. */
  constructor(provider: Provider, signer: Signer, options?: TransactionManagerOptions) {
    providerArgument(provider);
    // The value is not shown, since what stands in its place may be a private key.
    if (typeof signer?.signTransaction !== "function")
      throw evmError("ERR_INVALID_ARG_TYPE", "signer must have an address and a signTransaction function");
    const address = addressArgument(signer.address, "signer.address").toHex();
    this.#account = new Account(provider, signer, address, settingsOf(options));
    this.#nonces = new Nonces(new Market(this.#account));
    this.#watcher = new Watcher(this.#nonces);
  }

  /**
   * Resolves once the transaction has its nonce, whatever the node said to it. If it rejects, nothing will execute.
   * @throws `ERR_REVERTED`, `ERR_INSUFFICIENT_FUNDS` or `ERR_RPC`, as a `TransactionError`; `ERR_DUPLICATE_LABEL`; or the
   * error of the signer.
   */
  async send(request: TransactionRequest): Promise<PendingTransaction> {
    refuseExtra("send", 1, arguments);
    const order = orderOf(request, this.#account.address, this.#account.settings.maxFeePerGas);
    this.#labels.refuseIfHeld(order);
    this.#labels.hold(order);
    const send = await this.#nonces.place(order).catch((error) => {
      this.#labels.end(order, false);
      throw error;
    });
    return this.#follow(send);
  }

  /**
   * Follows a send from the latest record that `onSigned` was given for it, as after a restart. It sends the signed
   * bytes again, so any number of calls pay once. A send that this manager still follows is shared.
   * @throws if the record is damaged, or of another account or chain; `ERR_RPC` if the node does not answer. The
   * payment may still execute, so keep the record.
   */
  async resume(record: TransactionRecord): Promise<PendingTransaction> {
    try {
      refuseExtra("resume", 1, arguments);
      const signed = signedOf(record, this.#account.address);
      this.#labels.hold(signed.order);
      return this.#follow(await this.#nonces.adopt(signed));
    } catch (error) {
      // Whatever is wrong with it, its payment may have been made.
      const { id, label } = Object(record);
      if (typeof label === "string") this.#labels.hold({ id, label });
      const { code = "ERR_INVALID_ARG_TYPE", message, cause, option } = Object(error);
      const warning = "the payment is not resumed but may still execute, so keep its record";
      throw evmError(code, `${warning}: ${message}`, { ...(cause && { cause }), ...(option && { option }) });
    }
  }

  #follow(send: Send): PendingTransaction {
    const { order } = send;
    void send.outcome.then(({ status }) =>
      this.#labels.end(order, status === "confirmed" || status === "timeout"),
    );
    this.#watcher.watch(send);
    // With ethers, `wait(12)` asks for twelve confirmations.
    const method =
      <Result>(name: string, run: () => Promise<Result>) =>
      (...args: unknown[]): Promise<Result> => {
        refuseExtra(name, 0, args);
        return run();
      };
    return {
      nonce: send.nonce,
      get hash() {
        return send.current.hash;
      },
      wait: method("wait", () => send.outcome),
      mined: method("mined", () => send.mined),
      speedUp: method("speedUp", () => send.replace("speed-up")),
      cancel: method("cancel", () => send.replace("cancellation")),
    };
  }
}
