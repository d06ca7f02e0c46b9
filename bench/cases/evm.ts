// `strcell/evm` beside the faster of viem and ethers. There are more addresses than viem's caches hold.
import { Address, solType } from "strcell/evm";
import {
  checksumAddress,
  decodeAbiParameters,
  encodeAbiParameters,
  type Hex,
  hexToBytes,
  parseAbiParameters,
  toHex,
} from "viem";
import { word } from "../data/generators";
import { Random } from "../data/random";
import { inOwnProcess } from "../measure/own-process";
import { perCall } from "../measure/per-call";
import { peer } from "../peers/load";
import type { Group, Row } from "../suite/row";

type Order = readonly [Hex, bigint, string, readonly bigint[]];

export async function measure(scale: number, peers: boolean): Promise<Row[]> {
  const random = new Random(1);
  const amount = (): bigint => BigInt(`0x${random.hex(1 + random.below(24))}`);
  const orders = Array.from({ length: Math.ceil(10_000 * scale) }, (_, key): Order => {
    const address = String(Buffer.from(`0x${random.hex(40)}`)) as Hex;
    return [address, amount(), word(key), Array.from({ length: 4 }, amount)];
  });
  const codec = solType("(address,uint256,string,uint256[])");
  const parameters = parseAbiParameters("address,uint256,string,uint256[]");
  const ethers = peers ? peer("ethers") : undefined;
  const coder = ethers?.AbiCoder.defaultAbiCoder();
  const types = parameters.map(({ type }) => ethers?.ParamType.from(type));
  return [
    await perCall<Hex>(scale, {
      work: "Checksum an address, from hex",
      chart: "Checksum an address: viem or ethers",
      inputs: orders.map(([address]) => address),
      ours: (hex) => Address.fromHex(hex).toChecksum(),
      peers: {
        viem: (hex) => checksumAddress(hex),
        ...(ethers && { ethers: (hex) => ethers.getAddress(hex) }),
      },
    }),
    await perCall<Hex>(scale, {
      work: `Decode \`${codec.name}\`, from hex`,
      inputs: orders.map((order) => toHex(codec.encodeParams(order))),
      ours: (hex) => codec.decodeParams(hex),
      peers: {
        viem: (hex) => decodeAbiParameters(parameters, hex),
        ...(coder && { ethers: (hex) => coder.decode(types, hex) }),
      },
      comparable: String,
    }),
    await perCall<Order>(scale, {
      work: "Encode the same",
      inputs: orders,
      ours: (order) => codec.encodeParams(order),
      peers: {
        viem: (order) => encodeAbiParameters(parameters, order),
        ...(coder && { ethers: (order) => coder.encode(types, order) }),
      },
      comparable: (data: Uint8Array | Hex) => (typeof data === "string" ? hexToBytes(data) : data),
    }),
  ];
}

export const evm: Group = async ({ scale, peers }) => ({
  evm: { rows: inOwnProcess(__filename, measure, scale, peers) },
});
