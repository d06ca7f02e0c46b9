// The types of a Solidity type's values, read from its text by the type checker. Each step gives what it has
// read and the text that is left.
import type { TextLike } from "../../values/text/value";
import type { Address, AddressLike } from "../address";
import type { BytesOrHex } from "../bytes";

/** What encoding takes, or what decoding gives. */
export type Side = "in" | "out";

/** The value type of an elementary type. */
export type Named<Name, S extends Side> = Name extends "bool"
  ? boolean
  : Name extends "address"
    ? { in: AddressLike; out: Address }[S]
    : Name extends "string"
      ? { in: TextLike; out: string }[S]
      : Name extends "function" | `bytes${"" | number}`
        ? { in: BytesOrHex; out: Uint8Array }[S]
        : Name extends `${"u" | ""}int${"" | number}`
          ? { in: bigint | number; out: bigint }[S]
          : unknown;

/** Drops leading white space. */
type Trimmed<Text> = Text extends `${" " | "\n" | "\t"}${infer Rest}` ? Trimmed<Rest> : Text;

/** Reads up to the next delimiter. */
type ReadName<Text, Name extends string = ""> = Text extends `${infer Char}${infer Rest}`
  ? Char extends "[" | "," | ")" | " " | "\n" | "\t"
    ? [Name, Text]
    : ReadName<Rest, `${Name}${Char}`>
  : [Name, Text];

/** A tuple of up to 32, and otherwise an array. */
type Repeated<T, Size, Done extends unknown[] = []> = `${Done["length"]}` extends Size
  ? Done
  : Done["length"] extends 32
    ? T[]
    : Repeated<T, Size, [...Done, T]>;

/** Wraps `T` in an array for each `[]` or `[n]` that follows. */
export type ReadSizes<T, Text, S extends Side> =
  Trimmed<Text> extends `[${infer Inside}]${infer Rest}`
    ? ReadName<Trimmed<Inside>>[0] extends infer Size
      ? ReadSizes<S extends "in" ? readonly T[] : Size extends "" ? T[] : Repeated<T, Size>, Rest, S>
      : never
    : [T, Text];

/** Drops the words that follow a type: `payable`, a data location, and a member's name. */
type AfterWords<Text> =
  ReadName<Trimmed<Text>> extends [infer Word, infer Rest]
    ? Word extends ""
      ? Rest
      : AfterWords<Rest>
    : never;

/** Reads a tuple from after its `(`. */
type ReadMembers<Text, S extends Side, Done extends unknown[] = []> =
  Trimmed<Text> extends `)${infer Rest}`
    ? ReadSizes<S extends "in" ? Readonly<Done> : Done, Rest, S>
    : Trimmed<Text> extends `${Done extends [] ? "" : ","}${infer Next}`
      ? Next extends ""
        ? [unknown, ""]
        : ReadType<Trimmed<Next>, S> extends [infer Member, infer Rest]
          ? ReadMembers<AfterWords<Rest>, S, [...Done, Member]>
          : never
      : [unknown, ""];

/** Reads one whole type. */
type ReadType<Text, S extends Side> = (
  Text extends `tuple${infer Rest}`
    ? Trimmed<Rest>
    : Text
) extends `(${infer Rest}`
  ? ReadMembers<Rest, S>
  : ReadName<Text> extends [infer Name, infer Rest]
    ? ReadSizes<Named<Name, S>, Name extends "address" ? AfterWords<Rest> : Rest, S>
    : never;

/** What encoding takes for the Solidity type `Text`: `unknown` unless that is a literal. */
export type SolInput<Text> = string extends Text
  ? unknown
  : Text extends string
    ? ReadType<Trimmed<Text>, "in">[0]
    : unknown;

/** What decoding gives for the Solidity type `Text`: `unknown` unless that is a literal. */
export type SolValue<Text> = string extends Text
  ? unknown
  : Text extends string
    ? ReadType<Trimmed<Text>, "out">[0]
    : unknown;
