import { type B256, fixedRecord } from "strcell";
import {
  Address,
  type Contract,
  contract,
  ErrorRegistry,
  keccak256,
  type SolValue,
  solType,
  TransactionManager,
} from "strcell/evm";
import { createPublicClient, http, parseAbi } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { expectTypeOf } from "vitest";

const holding = solType("(address,uint256[])");
expectTypeOf(holding.decode("0x")).toEqualTypeOf<[Address, bigint[]]>();
holding.encode([Address.ZERO, [1n, 2]]);
holding.encodeParams(["0x", []] as const);
// @ts-expect-error: a string is no integer
holding.encode([Address.ZERO, ["1"]]);
// @ts-expect-error: a member is missing
holding.encode([Address.ZERO]);
// @ts-expect-error: a hash is no address
holding.encode([keccak256("0x"), []]);

expectTypeOf<SolValue<"tuple( bool , (string,bytes4[2])[] , () )[]">>().toEqualTypeOf<
  [boolean, [string, [Uint8Array, Uint8Array]][], []][]
>();
expectTypeOf<
  SolValue<" tuple (address payable [ 2 ] memory to, (bool ok, uint n) [] rest, address who)">
>().toEqualTypeOf<[[Address, Address], [boolean, bigint][], Address]>();
expectTypeOf<SolValue<"int8[100]">>().toEqualTypeOf<bigint[]>();
expectTypeOf<SolValue<"(bool">>().toBeUnknown();
expectTypeOf(solType(String("bool")).decode("0x")).toBeUnknown();

expectTypeOf(["0x"].map(Address.fromHex)).toEqualTypeOf<Address[]>();
expectTypeOf(Address.ZERO.not().toWord()).toEqualTypeOf<B256>();
expectTypeOf(fixedRecord({ owner: Address }).decode(new Uint8Array(20)).owner).toEqualTypeOf<Address>();

const client = createPublicClient({ transport: http() });
const manager = new TransactionManager(client, privateKeyToAccount("0x"));
const outcome = await (await manager.send({ to: Address.ZERO, value: 1n })).wait();
expectTypeOf((await (await manager.send({ to: Address.ZERO })).mined())?.status).toEqualTypeOf<
  `0x${string}` | undefined
>();
if (outcome.status === "confirmed")
  contract([] as const).foldEvents(outcome.receipt, Address.ZERO, 0, (count) => count + 1);
contract({ abi: [] }).foldEvents(
  await client.getTransactionReceipt({ hash: "0x" }),
  Address.ZERO,
  0,
  () => 1,
);
new ErrorRegistry([contract([])]);

const point = {
  name: "point",
  type: "tuple",
  components: [
    { name: "x", type: "int8" },
    { name: "tags", type: "string[]" },
  ],
} as const;
const plotter = contract([
  { type: "function", name: "move", inputs: [point], outputs: [point] },
  { type: "function", name: "owner", inputs: [], outputs: [{ type: "address" }, { type: "bool" }] },
] as const);
export const anyContract: Contract = plotter;
const plot = plotter.at(Address.ZERO, client);
expectTypeOf(await plot.read("move", [[1, []]])).toEqualTypeOf<[bigint, string[]]>();
expectTypeOf(await plot.read("move", [{ x: 1, tags: [] }], { structs: "objects" })).toEqualTypeOf<{
  x: bigint;
  tags: string[];
}>();
expectTypeOf(await plot.read("owner")).toEqualTypeOf<[Address, boolean]>();
expectTypeOf(await contract(JSON.parse("[]")).at(Address.ZERO, client).read("any", [1])).toBeUnknown();
await manager.send({ ...plot.request("move", [[1, ["a"]]]), value: 1n });
// @ts-expect-error: no such function
plot.request("mov", []);
// @ts-expect-error: a string is no integer
plot.request("move", [["1", []]]);

const parsed = contract(parseAbi(["function balanceOf(address who) view returns (uint)"])).at(
  Address.ZERO,
  client,
);
expectTypeOf(await parsed.read("balanceOf", [Address.ZERO])).toEqualTypeOf<bigint>();
// @ts-expect-error: there is no such function
await parsed.read("mint", []);
