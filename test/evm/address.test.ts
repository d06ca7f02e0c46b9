import { keccak_256 } from "@noble/hashes/sha3.js";
import fc from "fast-check";
import { fixedRecord, StringSet } from "strcell";
import { Address, keccak256 } from "strcell/evm";
import { checksumAddress, getCreate2Address, getCreateAddress, toHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { inFreshProcess } from "../support/process";

const hexOfSize = (size) => fc.uint8Array({ minLength: size, maxLength: size }).map((bytes) => toHex(bytes));
const known = "0xd8dA6BF26964aF9D7eEd9e03E53415D37aA96045";

test("keccak256 agrees with @noble/hashes at every length from 0 to 600", () => {
  const messages = Array.from({ length: 601 }, (_, length) => Uint8Array.from({ length }, (_, at) => at * 7));
  const hashes = messages.map((message) => keccak_256(message));
  expect(messages.map((message) => keccak256(message).asBytes())).toEqual(hashes);
  expect(toHex(keccak_256(Buffer.concat(hashes)))).toBe(
    "0xb096bb0218aaa31eae60a63e1401437c70839d658adc66d859f500f0e048486f",
  );
});

test("a string is hashed only if it is 0x hex", () => {
  expect(keccak256("0xcafe").asBytes()).toEqual(keccak_256(Uint8Array.of(0xca, 0xfe)));
  for (const text of ["cafe", "", "0xcaf", "0x0", "0xzz"])
    expect(() => keccak256(text)).toThrow(coded("ERR_INVALID_HEX"));
});

test("checksums, CREATE and CREATE2 agree with viem", () => {
  fc.assert(
    fc.property(
      hexOfSize(20),
      hexOfSize(32),
      fc.uint8Array(),
      fc.integer({ min: 1 }),
      (from, salt, bytecode, chainId) => {
        const address = Address.from(from);
        expect([`${address}`, address.toChecksum(chainId)]).toEqual([
          checksumAddress(from),
          checksumAddress(from, chainId),
        ]);
        expect(Address.parseChecksummed(address.toChecksum(chainId), chainId).toHex()).toBe(from);
        for (const nonce of [0n, 1n, 127n, 128n, 255n, 256n, 2n ** 64n - 2n])
          expect(`${address.create(nonce)}`).toBe(getCreateAddress({ from, nonce }));
        expect(`${address.create2FromCode(salt, bytecode)}`).toBe(
          getCreate2Address({ from, salt, bytecode }),
        );
        expect(Address.fromWord(address.toWord()).toHex()).toBe(from);
      },
    ),
  );
});

test("known addresses", () => {
  const address = Address.fromHex(known.slice(2).toLowerCase());
  expect([
    address.toChecksum(),
    address.toChecksum(1),
    address.toShortString(),
    JSON.stringify(address),
  ]).toEqual([known, "0xD8Da6bf26964Af9d7EEd9e03e53415d37AA96045", "0xd8dA…6045", `"${known}"`]);
  const salt = "0x7c5ea36004851c764c44143b1dcb59679b11c9a68e5f41497f6cf3d480715331";
  const created = Address.fromHex("8ba1f109551bD432803012645Ac136ddd64DBA72").create2FromCode(
    salt,
    "0x6394198df16000526103ff60206004601c335afa6040516060f3",
  );
  expect(`${created}`).toBe("0x533ae9d683B10C02EbDb05471642F85230071FC3");
  const account = privateKeyToAccount(`0x${"11".repeat(32)}`);
  expect(`${Address.fromRawPublicKey(`0x${account.publicKey.slice(4)}`)}`).toBe(account.address);
});

test.each([
  ["lower case as a checksum", () => Address.parseChecksummed(known.toLowerCase()), "ERR_BAD_CHECKSUM"],
  ["another chain's checksum", () => Address.parseChecksummed(known, 1), "ERR_BAD_CHECKSUM"],
  ["a typo in mixed case", () => Address.from(known.replace("6045", "6054")), "ERR_BAD_CHECKSUM"],
  ["one for fromHex", () => Address.fromHex(known.replace("6045", "6054")), "ERR_BAD_CHECKSUM"],
  ["one with no prefix", () => Address.fromHex(known.slice(2).replace("dA", "da")), "ERR_BAD_CHECKSUM"],
  ["one in ASCII bytes", () => Address.fromHex(Buffer.from(known.replace("dA", "da"))), "ERR_BAD_CHECKSUM"],
  ["an encoding", () => Address.ZERO.toString("hex"), "ERR_INVALID_ARG_TYPE"],
  ["a key with its prefix", () => Address.fromRawPublicKey(new Uint8Array(65)), "ERR_OUT_OF_RANGE"],
  ["a nonce of 2^64", () => Address.ZERO.create(2n ** 64n), "ERR_OUT_OF_RANGE"],
  ["a short salt", () => Address.ZERO.create2FromCode("0x00", "0x"), "ERR_INVALID_HEX"],
])("%s is refused", (_, call, code) => expect(call).toThrow(coded(code)));

test("an address is a fixed bytes type", () => {
  const record = fixedRecord({ owner: Address });
  const made = [
    ...[known].map(Address.fromHex),
    Address.ZERO.not(),
    Address.leftPad("0x01"),
    record.decode(record.encode({ owner: known })).owner,
  ];
  for (const address of made) expect(address).toBeInstanceOf(Address);
  expect([...StringSet.from([made[0], made[3]])]).toEqual([known]);
});

test.each([
  ["fromWord", new Uint8Array(32)],
  ["fromRawPublicKey", new Uint8Array(64)],
  ["parseChecksummed", known],
  ["fromHex", known.slice(2)],
  ["fromHex", known.slice(2).toUpperCase()],
])("%s makes the subclass that it is called on, and an Address as a callback", (name, argument) => {
  class Payee extends Address {}
  const made = [Payee[name](argument), ...[argument].map(Payee[name])];
  expect(made.map((each) => each.constructor)).toEqual([Payee, Address]);
  expect(`${made[0]}`).toBe(`${made[1]}`);
});

test("the main entry point loads none of this", () => {
  expect(
    inFreshProcess((_, __, require) =>
      Object.keys(require.cache).filter((path) => /dist.(evm|arrow)/.test(path)),
    ),
  ).toEqual([]);
});
