import {
  B256,
  CompactBytes,
  CompactString,
  cstr,
  type FixedBytes,
  type FixedString,
  fixedBytes,
  fixedRecord,
  fixedString,
  hexCodec,
  StringSet,
  TinyStr4,
  TinyStr8,
  wcstr,
} from "strcell";
import { expectTypeOf } from "vitest";

class UserId extends fixedBytes(16, "UserId") {
  get shard(): number {
    return this.asBytes()[0];
  }
}
const OrderId = fixedBytes(16, "OrderId");

expectTypeOf(UserId.random().not().shard).toBeNumber();
expectTypeOf(["00"].map(B256.fromHex)).toEqualTypeOf<B256[]>();
expectTypeOf(OrderId.from(UserId.random())).toEqualTypeOf<FixedBytes<16, "OrderId">>();
expectTypeOf(OrderId.size).toEqualTypeOf<16>();
export const anyBytes: FixedBytes = B256.ZERO;
// @ts-expect-error: another name
export const order: FixedBytes<16, "OrderId"> = UserId.random();
// @ts-expect-error: another name
OrderId.ZERO.xor(UserId.ZERO);
// @ts-expect-error: another name
OrderId.ZERO.equals(UserId.ZERO);
// @ts-expect-error: another size
fixedBytes(4).ZERO.and(fixedBytes(5).ZERO);

expectTypeOf(fixedString(4).from("a").push("b").capacity).toEqualTypeOf<4>();
// @ts-expect-error: another capacity
export const code: FixedString<4> = fixedString(5).from("a");
// @ts-expect-error: another capacity
export const tag: TinyStr4 = TinyStr8.from("a").toAsciiLowerCase();
new StringSet([B256.ZERO, TinyStr4.from("a"), fixedString(1).from("a")]);
cstr(B256.ZERO);

const writer = hexCodec({ size: 1, toBytes: (flag: boolean) => Uint8Array.of(Number(flag)) });
expectTypeOf(writer.toHex).parameter(0).toBeBoolean();
// @ts-expect-error: that direction was left out
writer.fromHex("01");

const Order = fixedRecord({
  code: fixedString(4),
  user: UserId,
  count: "u32le",
  at: fixedRecord({ time: "i64be", zone: TinyStr4 }),
});
const decoded = Order.decode(new Uint8Array(Order.size));
expectTypeOf(decoded).toEqualTypeOf<{
  code: FixedString<4>;
  user: UserId;
  count: number;
  at: { time: bigint; zone: TinyStr4 };
}>();
Order.encode({ ...decoded, code: "ACME", at: { time: 1, zone: "CET" } });
// @ts-expect-error: another name
Order.encode({ ...decoded, user: OrderId.ZERO });
// @ts-expect-error: fields are missing
Order.encode({ code: "ACME" });
// @ts-expect-error: no byte order
fixedRecord({ count: "u32" });

class Tag extends TinyStr4 {
  readonly isTag = true;
}
expectTypeOf(Tag.from("a").toAsciiUpperCase()).toEqualTypeOf<Tag>();
expectTypeOf(["a"].map(TinyStr4.from)).toEqualTypeOf<TinyStr4[]>();
expectTypeOf(TinyStr4.from("a").toInteger()).toBeNumber();
expectTypeOf(TinyStr8.from("a").toInteger()).toEqualTypeOf<bigint>();
expectTypeOf(wcstr("a")).toEqualTypeOf<Uint16Array | Uint32Array>();
expectTypeOf(wcstr("a", { width: 2 })).toEqualTypeOf<Uint16Array>();
expectTypeOf([1n].map(CompactBytes.unsafeFromAddress)).toEqualTypeOf<(CompactBytes | null)[]>();
// @ts-expect-error: a length is an option
CompactBytes.unsafeFromAddress(1n, 2);
// @ts-expect-error: a number is not text
CompactString.from("a").push("b", 1);
