// Measures of text, all over code points.

import { native } from "../../binding";
import { flagArgument, limitArgument } from "../../checks/arguments";
import { refuseExtra } from "../../checks/extra-arguments";
import { admitToHeap } from "../../checks/js-heap";
import { optionsArgument } from "../../checks/options";
import { shortDistance } from "./short-distance";
import { type TextLike, textArgument } from "./value";

/**
 * The fewest insertions, deletions and substitutions that turn `a` into `b`. With `max` it stops early, and
 * gives `max + 1` for any distance above that. With `transpositions`, swapping two neighbours is one edit too.
 * @example
 * levenshtein("kitten", "sitting"); // 3
 */
export function levenshtein(
  a: TextLike,
  b: TextLike,
  options?: { max?: number; transpositions?: boolean },
): number {
  const quick =
    options === undefined && typeof a === "string" && typeof b === "string" ? shortDistance(a, b) : -1;
  if (quick >= 0) return quick;
  const { max, transpositions } = optionsArgument(options, ["max", "transpositions"]);
  return native.levenshtein(
    textArgument(a, "a"),
    textArgument(b, "b"),
    limitArgument(max, "options.max"),
    flagArgument(transpositions, "options.transpositions"),
  );
}

/**
 * The number of places where the characters differ.
 * @throws RangeError unless the two have equally many characters.
 */
export function hamming(a: TextLike, b: TextLike): number {
  refuseExtra("hamming", 2, arguments);
  return native.hamming(textArgument(a, "a"), textArgument(b, "b"));
}

/** How often each character occurs, in order of first appearance. */
export function charFrequencies(text: TextLike): Map<string, number> {
  refuseExtra("charFrequencies", 1, arguments);
  const pairs = native.charFrequencies(textArgument(text, "text"));
  admitToHeap(96 * (pairs.length / 2), "the map");
  const counts = new Map<string, number>();
  for (let at = 0; at < pairs.length; at += 2) counts.set(String.fromCodePoint(pairs[at]), pairs[at + 1]);
  return counts;
}

/**
 * The longest run of characters that both hold; of several, the first in `a`. It takes linear time, and
 * about 100 bytes of memory for each character of the shorter one.
 * @example
 * longestCommonSubstring("sparrow", "crow"); // "row"
 */
export function longestCommonSubstring(a: TextLike, b: TextLike): string {
  refuseExtra("longestCommonSubstring", 2, arguments);
  return native.longestCommonSubstring(textArgument(a, "a"), textArgument(b, "b"));
}
