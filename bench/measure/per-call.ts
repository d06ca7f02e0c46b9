import { deepStrictEqual } from "node:assert";
import { compileFunction } from "node:vm";
import type { Row } from "../suite/row";
import { interleave, type Side } from "./interleave";

/** A small operation, done both ways on each input. */
export interface Contest<Input> {
  work: string;
  chart?: string;
  inputs: Input[];
  ours: (input: Input) => unknown;
  /** The fastest of these is reported. */
  peers: Record<string, (input: Input) => unknown>;
  /** Brings either side's result to a form in which they must be equal. */
  comparable?: (result: never) => unknown;
}

let loops = 0;

/**
 * A loop that makes a call for each input, and gives the last few results. Each side gets one of its own: a call site
 * shared by all would keep V8 from inlining any.
 */
export function loopOver<Input>(): (call: (input: Input) => unknown, inputs: Input[]) => unknown[] {
  const source = `for (let i = 0; i < inputs.length; i++) kept[i & 63] = call(inputs[i]); return kept; // ${loops++}`;
  const loop = compileFunction(source, ["call", "inputs", "kept"]);
  const kept = new Array(64).fill(null);
  return (call, inputs) => loop(call, inputs, kept);
}

function sideOf<Input>(call: (input: Input) => unknown, inputs: Input[], ms: number): Side<"ns"> {
  const loop = loopOver<Input>();
  return () => {
    const start = performance.now();
    let calls = 0;
    do {
      loop(call, inputs);
      calls += inputs.length;
    } while (performance.now() - start < ms);
    return { answer: undefined, costs: { ns: (1e6 * (performance.now() - start)) / calls } };
  };
}

export async function perCall<Input>(scale: number, contest: Contest<Input>): Promise<Row> {
  const { work, chart, inputs, ours, peers, comparable = (result: unknown) => result } = contest;
  for (const input of inputs) {
    const expected = comparable(ours(input) as never);
    for (const peer of Object.values(peers)) deepStrictEqual(comparable(peer(input) as never), expected);
  }
  const sides = Object.entries({ ours, ...peers }).map(([name, call]) => [
    name,
    sideOf(call, inputs, 60 * scale),
  ]);
  const { ours: own, ...others } = await interleave<"ns">(scale === 1 ? 11 : 1, Object.fromEntries(sides));
  const [peer, { ns }] = Object.entries(others).sort(([, a], [, b]) => a.ns - b.ns)[0];
  return { work, chart, peer, unit: "ns", ours: own.ns, theirs: ns };
}
