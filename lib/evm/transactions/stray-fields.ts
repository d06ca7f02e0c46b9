// Which unknown fields of a request are errors: those without which the transaction would do something else. One
// about its gas or fees changes only its price. A request may also carry the caller's own data, so a field's value
// counts as well as its name.
import { codedError, describe } from "../../checks/errors";
import type { Refusal } from "../../checks/options";
import { likelyMeant, plainName } from "../../checks/suggestions";
import { addressArgument } from "../address";
import { bytesOrHexArgument, type Hex, toHex } from "../bytes";

/** Gives a value in a form that can be compared. It throws, or gives undefined, for a value of another kind. */
type Reader = (value: unknown) => string | undefined;

const readAddress: Reader = (value) => {
  const address = Object(value).address ?? value;
  return addressArgument(typeof address === "string" ? address.toLowerCase() : address, "address").toHex();
};

/** Also a viem chain, and a BigNumber of ethers 5. */
const readNumber: Reader = (value) => {
  const number = Object(value).id ?? Object(value)._hex ?? value;
  if (!["bigint", "number", "string"].includes(typeof number)) return undefined;
  if (/^(0x[\da-f]+|\d+)$/i.test(`${number}`)) return `${BigInt(number)}`;
  return Number(number) ? `${number}` : undefined;
};

const readers = {
  to: readAddress,
  from: readAddress,
  value: readNumber,
  data: (value) => toHex(bytesOrHexArgument(value, "data")),
  nonce: readNumber,
  chainId: readNumber,
} satisfies Record<string, Reader>;

type Field = keyof typeof readers;
type Request = Partial<Record<Field, unknown>>;

const fields = Object.keys(readers) as Field[];

/** Other names for a field. One that has an `unless` means something else, or is overruled, beside any of those. */
const aliases: { names: RegExp; field: Field; unless?: Field[] }[] = [
  { names: /^(input|inputdata|calldata)$/, field: "data" },
  { names: /^(bytecode|initcode)$/, field: "data", unless: ["data"] },
  { names: /^(recipient|address|toaddress|target|destination)$/, field: "to", unless: ["to"] },
  { names: /^(account|fromaddress)$/, field: "from" },
  { names: /^(wei|valuewei|valueinwei)$/, field: "value", unless: ["value"] },
  { names: /^amount$/, field: "value", unless: ["value", "data"] },
  { names: /^chain$/, field: "chainId" },
];

const otherKindsFields = /^(authorizationlist|blobs|(blob)?versionedhashes|sidecars)$/;

const isGiven = (value: unknown): boolean => value !== undefined && value !== null;
const isEmpty = (value: unknown): boolean =>
  !value || value === "0x" || value === "0x0" || Object(value).length === 0;

function read(field: Field, value: unknown): string | undefined {
  try {
    return readers[field](value);
  } catch {
    return undefined;
  }
}

/** `name` is a plain name. */
function fieldMeant(name: string, request: Request): Field | undefined {
  const alias = aliases.find(({ names }) => names.test(name));
  if (alias) return alias.unless?.some((field) => isGiven(request[field])) ? undefined : alias.field;
  const field = likelyMeant(name, fields) as Field | undefined;
  // `valueUsd` only starts like one.
  return field && Math.abs(name.length - field.length) <= 2 ? field : undefined;
}

/** What unknown fields say that the chain is, by their names. Only the node can tell whether they agree. */
export type StrayChainIds = Map<string, string>;

/** For the unknown fields of `request`. Those that name a chain are left in `chainIds`. */
export function strayFieldRefusal(request: Request, signer: Hex, chainIds: StrayChainIds): Refusal {
  const defaults: Request = { from: signer, value: 0 };
  return (given, value) => {
    const name = plainName(given);
    if (!isGiven(value)) return undefined;
    if (otherKindsFields.test(name) && !isEmpty(value)) return "Only plain EIP-1559 transactions are sent.";
    if (name === "signal" && Object(value).aborted === true)
      return "It is aborted, but no signal stops a send. Use the pending transaction's cancel().";
    if ((name === "datasuffix" && !isEmpty(value)) || (name === "functionname" && !isGiven(request.data)))
      return "Put the whole encoded call in data.";
    const field = fieldMeant(name, request);
    if (field === undefined || (field === "data" && isEmpty(value))) return undefined;
    // Calldata that is malformed would be lost all the same.
    const isCalldata = typeof value === "string" && /^(input|calldata)$/.test(name) && !isGiven(request.data);
    const asked = read(field, value) ?? (isCalldata ? value : undefined);
    if (asked === undefined || asked === read(field, request[field] ?? defaults[field])) return undefined;
    if (field !== "chainId") return `Without it, another transaction would be signed. Use ${field}.`;
    chainIds.set(given, asked);
    return undefined;
  };
}

export function checkStrayChainIds(chainIds: StrayChainIds | undefined, nodes: number): void {
  for (const [name, chainId] of chainIds ?? []) {
    if (chainId === `${nodes}`) continue;
    const reason = `It names chain ${chainId}, and the node's is ${nodes}. Use chainId.`;
    throw codedError("ERR_INVALID_ARG_TYPE", `${describe(name)} in request is unknown. ${reason}`);
  }
}
