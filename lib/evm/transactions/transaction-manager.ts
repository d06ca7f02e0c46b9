import { wrongType } from "../../checks/errors";
import { sizedIntegerArgument } from "../../fixed/integers";
import { type AddressLike, addressArgument } from "../address";
import { type BytesOrHex, bytesOrHexArgument, type Hex, toHex } from "../bytes";
import { type Provider, providerArgument } from "../rpc/provider";
import { Account, type Call } from "./account";
import type { Draft, Signer } from "./claim";
import { failureOf } from "./failure";
import { Nonces } from "./nonces";
import { settingsOf, type TransactionManagerOptions } from "./settings";
import { type Job, type Outcome, Watcher } from "./watcher";

/** What to send. */
export interface TransactionRequest {
  /** Left out, the transaction creates a contract from `data`. */
  to?: AddressLike | null;
  /** In wei: 0 by default. */
  value?: bigint | number;
  /** Calldata, or a contract's creation code. */
  data?: BytesOrHex;
  /** The gas limit. Left out, it is estimated, and a revert is found before anything is sent. */
  gas?: bigint | number;
}

/** A transaction that has been broadcast. */
export interface PendingTransaction {
  /** Its nonce, which changes only if a transaction from elsewhere takes it. */
  readonly nonce: number;
  /** The hash of the latest transaction signed for it. The receipt has that of the one that was mined. */
  readonly hash: Hex;
  /** How it ended. This never rejects. */
  wait(): Promise<Outcome>;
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
    const prepared = this.#prepare(
      callOf(request),
      request.gas === undefined ? undefined : sizedIntegerArgument(request.gas, "gas", 64),
    );
    // It may fail before its turn comes.
    prepared.catch(() => {});
    const claim = await this.#nonces.place(prepared);
    const job: Job = { draft: await prepared, claim, settle: () => {} };
    const outcome = new Promise<Outcome>((resolve) => {
      job.settle = resolve;
    });
    this.#watcher.watch(job);
    return {
      get nonce() {
        return job.claim.nonce;
      },
      get hash() {
        return job.claim.hash;
      },
      wait: () => outcome,
    };
  }

  async #prepare(call: Call, givenGas: bigint | undefined): Promise<Draft> {
    const account = this.#account;
    try {
      return await account.retrying(async () => {
        const [gas, fees, chainId] = await Promise.all([
          givenGas ?? account.gasFor(call),
          account.marketFees(),
          account.chainId(),
        ]);
        return { ...call, ...fees, gas, chainId };
      });
    } catch (error) {
      throw failureOf(error, account.settings.errors);
    }
  }
}

function callOf(request: TransactionRequest): Call {
  if (typeof request !== "object" || request === null) throw wrongType("request", "an object", request);
  const { to, value = 0n, data = "0x" } = request;
  const bytes = bytesOrHexArgument(data, "data");
  // With no code to create, a missing recipient is a slip that would burn the value.
  const creates = (to === undefined || to === null) && bytes.length > 0;
  return {
    to: creates ? undefined : addressArgument(to, "to").toHex(),
    value: sizedIntegerArgument(value, "value", 256),
    data: toHex(bytes),
  };
}
