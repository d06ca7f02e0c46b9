// Arrays and tuples: a head for each member, and then the tails of the dynamic ones.
import { codedError, wrongType } from "../../checks/errors";
import { type Coder, headSizeOf } from "./coder";
import type { Reader } from "./reader";
import type { Writer } from "./writer";

interface Shape {
  /** Null where the value decides. */
  length: number | null;
  memberAt(index: number): Coder;
  headSize(length: number): number;
  /** How many of the members have no bytes. */
  emptyCount(length: number): number;
}

function lengthOf({ length }: Shape, value: unknown): number {
  if (!Array.isArray(value)) throw wrongType("the value", "an array", value);
  if (length === null || value.length === length) return length ?? value.length;
  throw codedError("ERR_OUT_OF_RANGE", `the value must have ${length} elements; received ${value.length}`);
}

function eachMember(
  out: Writer,
  shape: Shape,
  value: unknown,
  length: number,
  visit: (coder: Coder, member: unknown) => void,
): void {
  out.visit(length);
  const depth = out.path.push(0) - 1;
  for (let index = 0; index < length; index++) {
    out.path[depth] = index;
    visit(shape.memberAt(index), (value as unknown[])[index]);
  }
  out.path.pop();
}

function writeMembers(out: Writer, start: number, shape: Shape, value: unknown, length: number): void {
  let at = start;
  eachMember(out, shape, value, length, (coder, member) => {
    if (coder.size === null) out.setCount(at, out.size - start);
    coder.write(out, coder.size === null ? out.size : at, member);
    at += headSizeOf(coder);
  });
}

function readMembers(
  input: Reader,
  start: number,
  shape: Shape,
  length: number,
  claimedAt: number,
): unknown[] {
  input.require(start, shape.headSize(length), claimedAt);
  input.spendValues(claimedAt, length, shape.emptyCount(length));
  const members: unknown[] = [];
  for (let index = 0, at = start; index < length; index++) {
    const coder = shape.memberAt(index);
    const place = coder.size === null ? start + input.count(at) : at;
    if (coder.size === null) input.require(place, 32, at);
    members.push(coder.read(input, place));
    at += headSizeOf(coder);
  }
  return members;
}

function sequenceCoder(
  name: string,
  shape: Shape,
  isStatic: boolean,
): Omit<Coder, "pack" | "packedSize" | "isPackable"> {
  const fixed = shape.length;
  return {
    name,
    size: isStatic && fixed !== null ? shape.headSize(fixed) : null,
    isWord: false,
    write(out, at, value) {
      const length = lengthOf(shape, value);
      if (fixed === null) out.setCount(out.reserve(32), length);
      const start = isStatic && fixed !== null ? at : out.reserve(shape.headSize(length));
      writeMembers(out, start, shape, value, length);
    },
    read: (input, at) =>
      fixed === null
        ? readMembers(input, at + 32, shape, input.count(at), at)
        : readMembers(input, at, shape, fixed, at),
    hash(out, value) {
      const start = out.size;
      eachMember(out, shape, value, lengthOf(shape, value), (coder, member) => coder.hash(out, member));
      out.hashFrom(start);
    },
  };
}

export function arrayCoder(element: Coder, fixed: number | null): Coder {
  const shape: Shape = {
    length: fixed,
    memberAt: () => element,
    headSize: (length) => length * headSizeOf(element),
    emptyCount: (length) => (element.size === 0 ? length : 0),
  };
  const coder = sequenceCoder(`${element.name}[${fixed ?? ""}]`, shape, element.size !== null);
  return {
    ...coder,
    packedSize: coder.size,
    isPackable: element.isPackable && element.size !== null,
    pack(out, value) {
      const length = lengthOf(shape, value);
      writeMembers(out, out.reserve(shape.headSize(length)), shape, value, length);
    },
  };
}

/** It packs as a list of parameters, for solc packs no struct. */
export interface TupleCoder extends Coder {
  readonly members: readonly Coder[];
}

export function tupleCoder(members: Coder[]): TupleCoder {
  const sum = (of: (member: Coder) => number): number =>
    members.reduce((total, member) => total + of(member), 0);
  const headSize = sum(headSizeOf);
  const emptyCount = sum(({ size }) => (size === 0 ? 1 : 0));
  const shape: Shape = {
    length: members.length,
    memberAt: (index) => members[index],
    headSize: () => headSize,
    emptyCount: () => emptyCount,
  };
  const isStatic = members.every(({ size }) => size !== null);
  return {
    ...sequenceCoder(`(${members.map(({ name }) => name).join(",")})`, shape, isStatic),
    members,
    packedSize: isStatic ? sum(({ packedSize }) => packedSize ?? 0) : null,
    isPackable: false,
    pack: (out, value) =>
      eachMember(out, shape, value, lengthOf(shape, value), (coder, member) => coder.pack(out, member)),
  };
}
