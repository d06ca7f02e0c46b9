const { bytesOf, crossed, long } = require("./samples.cjs");

module.exports = (strcell) => {
  const { B256, CompactBytes, CompactString, cstr, MapInPlace, TinyStrAuto } = strcell;
  const texts = [() => CompactString.from("a\té🦀"), () => CompactString.from(long)];
  return [
    ...crossed(texts, [
      (text) => [text.capacity, text.hash(), text.charCount, `${text.clone()}`],
      (text) => `${text.push("é").push(text)}`,
      (text) => `${text.insert(1, "é").slice(1, 3)}${text.pop()}${text.remove(0)}`,
      (text) => `${text.reserve(50).shrinkTo(45).truncate(1).tryInline()}${text.moveToHeap()}`,
      (text) => `${text.trimInPlace().centerInPlace("é", 2)}`,
      (text) => `${text.shiftInPlace(1, 2, "é").expandTabsInPlace(2)}`,
      (text) => `${text.replaceAllInPlace("é", "abc").toAsciiUpperCaseInPlace()}`,
      (text) => `${text.retain((char) => char !== "é")}`,
      (text) => [text.indexOf("🦀", 1), text.lastIndexOf("é"), text.startsWith("a"), text.endsWith("🦀")],
      (text) => [text.compare("a"), text.equals("a"), ...text.lines()],
      (text) => [text.asCStr().address, text.asCStr().toStringLossy()],
      (text) => [strcell.levenshtein(text, "tab", { max: 50 }), strcell.hamming(text, text)],
      (text) => [strcell.charFrequencies(text), strcell.longestCommonSubstring(text, "té")],
    ]),
    ...crossed(
      [...texts, () => bytesOf(long)],
      [(target) => [new MapInPlace(target)].map((map) => map.push(map.popChars(3)).finish())],
    ),
    () => `${CompactString.fromUtf8(bytesOf(long))}${CompactString.fromUtf16([0xd83e, 0xdd80, 97])}`,
    () => [CompactBytes.fromHex("0x00ff").toHex(), B256.fromHex(`0x${"ab".repeat(32)}`).toHex()],
    () => CompactBytes.unsafeFromAddress(cstr`abc`.address),
    () => CompactString.unsafeFromAddress(cstr`abc`.address),
    () => CompactString.unsafeFromAddress(cstr`abc`.address, { length: 2 }),
    () => [CompactBytes.fromHex("ab".repeat(200)).toHex(), strcell.StringVec.from(["abc"]).cstr(0)],
    () => [cstr(long)].map((view) => view.countBytes()),
    () => strcell.cstrArray(["a", long]),
    // Its store is not the first to be made, so that no other call is first seen behind an unsafe one.
    () => [new strcell.StringVec(), strcell.StringVec.unsafeFromAddress(strcell.cstrArray([]).address)],
    () => new strcell.StringVec().unsafePushFromAddress(cstr`abc`.address),
    () => strcell.hexCodec({ size: 2, toBytes: (same) => same, fromBytes: (same) => same }).fromHex("0x00ff"),
    () => TinyStrAuto.from("more ASCII than fits in one cell").toAsciiTitleCase().isAsciiNumeric(),
  ];
};
