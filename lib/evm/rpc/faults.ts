// What a provider's error means. Nodes agree on few codes, so most of this goes by geth's and anvil's words.
import type { Hex } from "../bytes";

export type Fault =
  "known" | "nonce too low" | "nonce too high" | "underpriced" | "funds" | "revert" | "refused" | "unknown";

const wordings: [Fault, RegExp][] = [
  // First, because a contract may give any of the others as its reason.
  ["revert", /execution reverted|evm error (?!outoffunds)|invalid opcode|invalid jump|out of gas/],
  ["known", /already ?known|already imported|\bknown transaction/],
  ["nonce too low", /nonce too low/],
  ["nonce too high", /nonce too high/],
  ["underpriced", /underpriced|gas price below minimum|less than block base fee/],
  ["funds", /insufficient funds|outoffunds/],
  [
    "refused",
    /intrinsic gas|exceeds block gas limit|exceeds allowance|oversized data|initcode size|invalid sender|invalid chain ?id|type not supported|exceeds the configured cap|higher than max fee/,
  ],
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
  const isHex = (data: unknown): data is Hex =>
    typeof data === "string" && data.length % 2 === 0 && /^0x[\da-f]*$/i.test(data);
  return layersOf(error)
    .map(({ data }) => data)
    .find(isHex);
}
