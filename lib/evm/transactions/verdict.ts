// The rule for what becomes of a payment once a final block has used its nonce. It goes by what is there, and never by
// when it came: heights fall, and nodes lie about them.

/** What a final block shows at the payment's nonce. */
export type Found =
  /** A version that was signed for this send. */
  | "itself"
  /** The same call with higher fees, signed elsewhere. */
  | "speed-up"
  /** The same call, which may as well be someone else's payment. */
  | "same call"
  /** This send's cancellation, or what a wallet would send as one. */
  | "cancellation"
  /** What is known to belong to another send. */
  | "another send"
  | "unrelated";

/** The most that any node is known to have done with any version. */
export type Reception =
  | "refused"
  /** One failed to answer, or took it when the nonce may have been used already. */
  | "maybe"
  /** One took it, and the nonce was seen to be unused after that. */
  | "accepted";

export interface Evidence {
  found: Found;
  reception: Reception;
  /** The caller neither fixed the nonce nor is cancelling. */
  isFreeToMove: boolean;
  /** It is followed from a record, and the process that wrote that may have had leave to move it since. */
  mayHaveMoved: boolean;
}

/** "move" is the only leave to sign a payment at a second nonce. */
export type Verdict = "ran" | "never ran" | "move" | "unknown";

export function verdictOf({ found, reception, isFreeToMove, mayHaveMoved }: Evidence): Verdict {
  switch (found) {
    case "itself":
      return "ran";
    case "speed-up":
      return reception === "accepted" ? "ran" : "unknown";
    case "same call":
      return "unknown";
    // A refusal does not show that nobody saw it: a transport may have sent it twice, and lost the first reply.
    case "cancellation":
      return "never ran";
    case "another send":
    case "unrelated":
      if (mayHaveMoved) return "unknown";
      return reception === "refused" && isFreeToMove ? "move" : "never ran";
  }
}
