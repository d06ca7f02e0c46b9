import type { Hex } from "../bytes";
import type { TransactionError } from "../contracts/failure";
import type { Receipt } from "../rpc/receipt";

/** How a send ended. */
export type Outcome =
  | {
      /** A payment that was signed for it is in a final block, and ran or reverted. */
      status: "confirmed" | "reverted";
      receipt: Receipt;
    }
  | {
      /** Its own cancellation is in a final block, so it never ran and never will. */
      status: "cancelled";
      /** That of the cancellation. */
      receipt: Receipt;
      /** The last refusal by a node, or failure of the signer or `onSigned`. */
      error?: TransactionError;
    }
  | {
      /** It is no longer followed, and **may still be mined**, or may have been paid. Look before you pay again. */
      status: "timeout";
      receipt: undefined;
      /** A transaction that was not signed for this send, and has its nonce in a final block. It may be a wallet's speed-up. */
      replacedBy?: Hex;
      /** The last refusal by a node, or failure of the signer or `onSigned`. */
      error?: TransactionError;
    };
