// The types of a function's arguments and results, read from an `as const` ABI by the type checker.
import type { Named, ReadSizes, Side } from "../abi/infer";

/** How a struct is given. */
export type StructForm = "arrays" | "objects";

/** The value of one parameter. */
type ValueOf<Parameter, S extends Side, Form> = Parameter extends { type: `${infer Stem}[${infer Sizes}` }
  ? ReadSizes<ElementOf<Parameter, Stem, S, Form>, `[${Sizes}`, S>[0]
  : Parameter extends { type: infer Stem }
    ? ElementOf<Parameter, Stem, S, Form>
    : unknown;

/** The same without its array suffixes. A name with a dot is a library's enum. */
type ElementOf<Parameter, Stem, S extends Side, Form> = Parameter extends {
  components: infer Members extends readonly unknown[];
}
  ? StructOf<Members, S, Form>
  : Named<
      Stem extends "address payable" ? "address" : Stem extends `${string}.${string}` ? "uint8" : Stem,
      S
    >;

/** A struct in each of `Form`. One with an unnamed member is always an array. */
type StructOf<Members extends readonly unknown[], S extends Side, Form, All = Form> = Form extends "objects"
  ? Members[number] extends { name: `${infer _First}${string}` }
    ? [Extract<Members[number], { name: "" }>] extends [never]
      ? {
          [Member in Members[number] as Member extends { name: infer Name extends string }
            ? Name
            : never]: ValueOf<Member, S, All>;
        }
      : ValuesOf<Members, S, All>
    : ValuesOf<Members, S, All>
  : ValuesOf<Members, S, All>;

/** The values of a list of parameters. */
type ValuesOf<List, S extends Side, Form> = S extends "in"
  ? { readonly [Index in keyof List]: ValueOf<List[Index], S, Form> }
  : { -readonly [Index in keyof List]: ValueOf<List[Index], S, Form> };

/** The functions of an ABI that have this name. */
type FunctionOf<Abi extends readonly unknown[], Name> = Extract<
  Abi[number],
  { type: "function"; name: Name }
>;

/** The names of its functions, each also with a signature. Any string, unless the ABI is a literal. */
export type FunctionName<Abi extends readonly unknown[]> = [FunctionOf<Abi, string>] extends [never]
  ? string
  : FunctionOf<Abi, string>["name"] | `${FunctionOf<Abi, string>["name"]}(${string})`;

/** The functions that a name or a signature may mean. */
type Meant<Abi extends readonly unknown[], Key> = FunctionOf<
  Abi,
  Key extends `${infer Name}(${string}` ? Name : Key
>;

/** What a function takes. */
export type ArgumentsOf<Abi extends readonly unknown[], Key> = [Meant<Abi, Key>] extends [never]
  ? readonly unknown[]
  : Meant<Abi, Key> extends infer Each
    ? Each extends { inputs: infer Inputs }
      ? ValuesOf<Inputs, "in", StructForm>
      : readonly []
    : never;

/** What a function gives: nothing, its one result, or an array of several. */
export type ResultOf<Abi extends readonly unknown[], Key, Form> = [Meant<Abi, Key>] extends [never]
  ? unknown
  : Meant<Abi, Key> extends infer Each
    ? Each extends { outputs: readonly [infer Only] }
      ? ValueOf<Only, "out", Form>
      : Each extends { outputs: infer Outputs extends readonly [unknown, ...unknown[]] }
        ? ValuesOf<Outputs, "out", Form>
        : Each extends { outputs: readonly [] }
          ? undefined
          : unknown
    : never;

/** The ABI in an artifact. */
export type AbiOf<Source> = Source extends { readonly abi: infer Abi extends readonly unknown[] }
  ? Abi
  : Source extends readonly unknown[]
    ? Source
    : readonly unknown[];
