import type { StrcellError } from "../../checks/errors";
import { describe } from "../../checks/errors";
import { stringArgument, type TextLike } from "../../values/text/value";
import { type EvmErrorCode, evmError } from "../errors";

/** A Solidity type, taken apart. */
export interface ParsedType {
  /** Its text. */
  span: string;
  /** The type without its array suffixes: a name, or a tuple. */
  stem: { span: string; name: string } | { span: string; components: ParsedType[] };
  /** Its array suffixes as written, with null for `[]`. */
  sizes: (number | null)[];
  /** What its tuple calls it, if anything. */
  name?: string;
}

const identifier = /[A-Za-z_$][\w$]*/y;
/** A data location or `indexed`, as a parameter has them after its type. */
const modifier = /\s*(memory|calldata|indexed)(?![\w$])/y;
const elementary = /^(address|bool|string|bytes\d*|u?int\d*)$/;

export const maxTypeDepth = 64;
export const maxTypeLength = 65_536;

export function invalidType(text: string, offset: number, cause: string): StrcellError<EvmErrorCode> {
  return evmError("ERR_INVALID_TYPE", `${cause} at offset ${offset} of the type ${describe(text)}`, {
    offset,
  });
}

export class TypeParser {
  /** Where each type that it has read starts. */
  readonly offsets = new Map<ParsedType, number>();
  #at = 0;

  constructor(readonly text: string) {}

  parse(): ParsedType {
    if (this.text.length > maxTypeLength) throw invalidType(this.text, maxTypeLength, "too many characters");
    this.#take(/\s*/y);
    const [type] = this.#type(0);
    this.#take(modifier);
    this.#take(/\s*/y);
    if (this.#at < this.text.length) this.#fail("an unexpected character");
    return type;
  }

  /** Reads a type that is inside `outer` tuples, and gives how deep it goes itself. */
  #type(outer: number): [ParsedType, depth: number] {
    const start = this.#at;
    const [stem, stemDepth] = this.#stem(outer);
    const sizes: (number | null)[] = [];
    while (this.#take(/\s*(?=\[)/y) !== undefined) {
      this.#checkDepth(outer + stemDepth + sizes.length + 1);
      this.#at++;
      sizes.push(this.#size());
    }
    const type = { span: this.text.slice(start, this.#at), stem, sizes };
    this.offsets.set(type, start);
    return [type, stemDepth + sizes.length];
  }

  #stem(outer: number): [ParsedType["stem"], depth: number] {
    const start = this.#at;
    if (this.#take(/(tuple\s*)?(?=\()/y) === undefined) {
      const name = this.#take(identifier) ?? this.#fail("no type");
      if (name === "address") this.#take(/\s+payable(?![\w$])/y);
      return [{ span: this.text.slice(start, this.#at), name }, 0];
    }
    this.#checkDepth(outer + 1);
    this.#at++;
    const components: ParsedType[] = [];
    let deepest = 0;
    while (this.#take(/\s*\)/y) === undefined) {
      if (this.#take(components.length === 0 ? /\s*/y : /\s*,\s*/y) === undefined)
        this.#fail('no "," or ")"');
      const [component, depth] = this.#type(outer + 1);
      const name = this.#memberName();
      components.push(name === undefined ? component : Object.assign(component, { name }));
      deepest = Math.max(deepest, depth);
    }
    return [{ span: this.text.slice(start, this.#at), components }, deepest + 1];
  }

  #memberName(): string | undefined {
    this.#take(modifier);
    this.#take(/\s*/y);
    const start = this.#at;
    const name = this.#take(identifier);
    // Solidity reserves these, and a comma that is left out would otherwise drop a member.
    if (name !== undefined && elementary.test(name))
      throw invalidType(this.text, start, 'no "," before a type');
    return name;
  }

  #size(): number | null {
    this.#take(/\s*/y);
    if (this.text[this.#at] === "0") this.#fail("an array size that starts with 0");
    const digits = this.#take(/\d{1,15}/y);
    if (this.#take(/\s*]/y) === undefined) this.#fail('no "]"');
    return digits === undefined ? null : Number(digits);
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.text)?.[0];
    this.#at += match?.length ?? 0;
    return match;
  }

  #checkDepth(depth: number): void {
    if (depth > maxTypeDepth) this.#fail(`nesting deeper than ${maxTypeDepth}`);
  }

  #fail(cause: string): never {
    throw invalidType(this.text, this.#at, cause);
  }
}

/**
 * Takes a Solidity type apart. It checks syntax only, so any name will do.
 * @throws `ERR_INVALID_TYPE`, with an `offset`.
 * @example
 * parseType("uint8[2][]").sizes; // [2, null]
 */
export function parseType(text: TextLike): ParsedType {
  return new TypeParser(stringArgument(text, "text")).parse();
}
