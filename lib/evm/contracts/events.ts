import { wrongType } from "../../checks/errors";
import { B256 } from "../../values/fixed/fixed-bytes";
import { Reader } from "../abi/reader";
import type { TupleCoder } from "../abi/sequences";
import { type DecodeOptions, decodeList } from "../abi/sol-type";
import type { AddressLike } from "../address";
import { type BytesOrHex, bytesOrHexArgument, toHex } from "../bytes";
import { evmError } from "../errors";
import { keccak256 } from "../keccak";
import type { Entry } from "./artifact";
import { listOf } from "./artifact";
import { coderOf, type Decoded, Member, unlessUnknownType } from "./member";

/** A log, as a node, viem or ethers gives it. */
export interface Log {
  /** The contract that emitted it. Only `foldEvents` needs this. */
  readonly address?: AddressLike;
  /** The hash of the event's signature, and then its indexed arguments. */
  readonly topics: readonly BytesOrHex[];
  /** Its other arguments. */
  readonly data: BytesOrHex;
}

class Event extends Member {
  readonly #unindexed: TupleCoder = coderOf(this.entry.inputs.filter(({ indexed }) => !indexed));
  readonly topicCount: number = 1 + this.entry.inputs.length - this.#unindexed.members.length;

  decode({ topics, data }: Log, options: DecodeOptions | undefined): Decoded {
    const rest = decodeList(this.#unindexed, data, options, true);
    let topic = 0;
    const args = this.inputs.members.map((coder, index) => {
      if (!this.entry.inputs[index].indexed) return rest[index - topic];
      const word = bytesOrHexArgument(topics[++topic], `log.topics[${topic}]`, 32);
      // A topic holds only the hash of anything but a one-word value.
      return coder.isWord ? coder.read(new Reader(word, options?.strict === false), 0) : B256.from(word);
    });
    return this.decoded(args);
  }
}

/** The events of one ABI. An anonymous one leaves no topic to know it by. */
export class Events {
  readonly #byTopic = new Map<string, Event[]>();
  /** By topic, why an event cannot be decoded. */
  readonly #unresolved = new Map<string, Error>();

  constructor(entries: Entry[]) {
    for (const entry of entries.filter(({ kind, anonymous }) => kind === "event" && !anonymous)) {
      const event = unlessUnknownType(() => new Event(entry));
      if (!(event instanceof Event))
        this.#unresolved.set(keccak256(Buffer.from(entry.name + listOf(entry.inputs))).toHex(), event);
      else this.#byTopic.set(event.topic, [...(this.#byTopic.get(event.topic) ?? []), event]);
    }
  }

  decode(log: Log, options: DecodeOptions | undefined): Decoded | undefined {
    if (!Array.isArray(log?.topics)) throw wrongType("log", "an object with an array of topics", log);
    const count = log.topics.length;
    const topic = count === 0 ? "" : toHex(bytesOrHexArgument(log.topics[0], "log.topics[0]", 32));
    if (this.#unresolved.has(topic)) throw this.#unresolved.get(topic);
    const events = this.#byTopic.get(topic);
    if (events === undefined) return undefined;
    const event = events.find(({ topicCount }) => topicCount === count);
    if (event !== undefined) return event.decode(log, options);
    throw evmError(
      "ERR_ABI_DECODE",
      `${events[0].signature} has ${events[0].topicCount} topics here, but the log has ${count}`,
      { offset: 0 },
    );
  }
}
