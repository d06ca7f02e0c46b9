// Suggestions for a search box, the most popular first, and with one typing error forgiven.
//
//   node examples/autocomplete.js counts.txt [TYPED...]
//
// Each line of counts.txt is a word and how often it is used: `komputer 5120`. With nothing TYPED, it answers each line
// of its standard input.
const { statSync } = require("node:fs");
const { createInterface } = require("node:readline");
const { FrozenMap } = require("strcell");

const [counts, ...typed] = process.argv.slice(2);

/** The file is made once, and every later start only maps it. */
async function openIndex() {
  const path = `${counts}.frozen`;
  const builtAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (builtAt <= statSync(counts).ctimeMs)
    await FrozenMap.writeFromLines(path, counts, {
      valueField: 1,
      values: "number",
      ranked: true,
      minSize: 1,
    });
  return FrozenMap.open(path);
}

function suggest(words, prefix) {
  // One edit turns a very short prefix into almost any other, and a very long one is no word.
  const maxDistance = prefix.length >= 3 && prefix.length <= 100 ? 1 : 0;
  return words.top(10, { prefix, maxDistance, transpositions: true }).map(([word]) => word);
}

async function main() {
  if (counts === undefined) throw new Error("usage: node examples/autocomplete.js counts.txt [TYPED...]");
  const words = await openIndex();
  for await (const prefix of typed.length > 0 ? typed : createInterface({ input: process.stdin }))
    console.log(`${prefix}: ${suggest(words, prefix).join(" ")}`);
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
