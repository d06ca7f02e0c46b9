// What a provider's error means. Nodes agree on few codes, so most of this goes by the words of geth, anvil, Besu,
// Nethermind and Erigon.
import type { Hex } from "../bytes";

/** "occupied" means that another transaction is pending at that nonce. */
export type Fault =
  | "known"
  | "nonce too low"
  | "nonce too high"
  | "occupied"
  | "underpriced"
  | "funds"
  | "revert"
  | "refused"
  | "unknown";

const refusals = [
  "intrinsic ?gas",
  "floor data gas",
  "exceeds block gas limit",
  "gas limit (is )?too high",
  "gas limit reached",
  "exceeds allowance",
  "oversized data",
  "transaction too large",
  "transaction size exceeds",
  "initcode (size|too large)",
  "invalid (sender|signature)",
  "(invalid|wrong) chain ?id",
  "type not supported",
  "exceeds the configured cap",
  "fee cap exceeded",
  "(higher than|exceeds) max fee",
];

const wordings: [Fault, RegExp][] = [
  // First, because a contract may give any of the others as its reason.
  [
    "revert",
    /execution reverted|^reverted 0x|vm execution error|evm error (?!outoffunds)|invalid opcode|invalid jump|out of gas/,
  ],
  ["known", /already ?known|already imported|\bknown transaction|existing txn? with same hash/],
  ["nonce too low", /nonce too low|oldnonce/],
  ["nonce too high", /nonce too high|noncegap/],
  ["occupied", /replacement ?(transaction underpriced|not ?allowed)|could not replace existing/],
  ["underpriced", /underpriced|fee ?too ?low|gas price below|less than block base fee/],
  ["funds", /insufficient ?funds|outoffunds|cost exceeds account balance/],
  ["refused", new RegExp(refusals.join("|"))],
];

/** EIP-1474's "no such method", "invalid params" and "transaction rejected", and EIP-1193's own refusals. */
const refusingCodes: unknown[] = [-32601, -32602, -32003, 4001, 4100, 4200];
/** The execution API's "execution reverted". */
const revertCode = 3;

/** The error and those inside it, since libraries and wallets wrap the node's. The innermost comes first. */
function layersOf(error: unknown): Record<string, unknown>[] {
  const layers = new Set([error]);
  for (const layer of layers) {
    const { cause, error: inner, data, originalError, info } = Object(layer);
    for (const each of [cause, inner, data, originalError, info])
      if (typeof each === "object" && each !== null && layers.size < 16) layers.add(each);
  }
  return [...layers]
    .map((layer) => (typeof layer === "string" ? { message: layer } : Object(layer)))
    .reverse();
}

export function messageOf(error: unknown): string {
  const message = layersOf(error).find((layer) => typeof layer.message === "string")?.message;
  return String(message ?? "no reason given").slice(0, 500);
}

/** "unknown" covers network errors: the request may or may not have been carried out. */
export function faultOf(error: unknown): Fault {
  const layers = layersOf(error);
  if (layers.some(({ code }) => code === revertCode)) return "revert";
  const text = messageOf(error).toLowerCase();
  const worded = wordings.find(([, pattern]) => pattern.test(text))?.[0];
  return worded ?? (layers.some(({ code }) => refusingCodes.includes(code)) ? "refused" : "unknown");
}

export function revertDataOf(error: unknown): Hex | undefined {
  // Nethermind puts a word before it.
  const hexIn = (text: unknown): string | undefined =>
    typeof text === "string" ? /^(?:Reverted )?(0x[\da-f]*)$/i.exec(text)?.[1] : undefined;
  return layersOf(error)
    .flatMap(({ data, message }) => [hexIn(data), hexIn(message)])
    .find((hex): hex is Hex => hex !== undefined && hex.length % 2 === 0);
}
