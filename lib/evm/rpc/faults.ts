// What a provider's error means. Nodes agree on few codes, so most of this goes by the words of geth, anvil, Besu,
// Nethermind and Erigon.
import type { Hex } from "../bytes";

/** "occupied" means that another transaction is pending at that nonce. "refused" is not worth asking again. */
export type Fault =
  | "known"
  | "nonce too low"
  | "occupied"
  | "underpriced"
  | "funds"
  | "revert"
  | "refused"
  | "limited"
  | "unknown";

const wordings: [Fault, RegExp][] = [
  // First, because a contract may give any of the others as its reason.
  [
    "revert",
    /execution reverted|^reverted 0x|vm execution error|evm error (?!outoffunds)|invalid opcode|invalid jump|out of gas/,
  ],
  ["known", /already ?known|already imported|\bknown transaction|existing txn? with same hash/],
  ["nonce too low", /nonce too low|oldnonce/],
  ["occupied", /replacement ?(transaction underpriced|not ?allowed)|could not replace existing/],
  ["underpriced", /underpriced|fee ?too ?low|gas price below|less than block base fee/],
  ["funds", /insufficient ?funds|outoffunds|cost exceeds account balance/],
  ["refused", /intrinsic ?gas|exceeds (allowance|block gas limit)|initcode (size|too large)/],
  ["limited", /too many requests|rate.?limit|(http|status|code|response)\W{1,3}429\b/],
];

/** EIP-1474's and EIP-1193's codes, and HTTP's status for too many requests. */
const codes: [Fault, unknown[]][] = [
  ["limited", [-32005, 429]],
  ["refused", [-32003, -32601, -32602, 4001, 4100, 4200]],
];
/** The execution API's "execution reverted". */
const revertCode = 3;

/** The error and those inside it, since libraries and wallets wrap the node's. The innermost comes first. */
function layersOf(error: unknown): Record<string, unknown>[] {
  const layers = new Set([error]);
  for (const layer of layers) {
    const { cause, error: inner, data, originalError, info, response } = Object(layer);
    for (const each of [cause, inner, data, originalError, info, response])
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
  const given = layers.flatMap(({ code, status, statusCode }) => [code, status, statusCode]);
  return worded ?? codes.find(([, known]) => known.some((code) => given.includes(code)))?.[0] ?? "unknown";
}

export function revertDataOf(error: unknown): Hex | undefined {
  // Nethermind puts a word before it.
  const hexIn = (text: unknown): string | undefined =>
    typeof text === "string" ? /^(?:Reverted )?(0x[\da-f]*)$/i.exec(text)?.[1] : undefined;
  return layersOf(error)
    .flatMap(({ data, message }) => [hexIn(data), hexIn(message)])
    .find((hex): hex is Hex => hex !== undefined && hex.length % 2 === 0);
}
