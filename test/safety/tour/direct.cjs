// For what only another entry point, another addon or the garbage collector calls.
const { bytesOf, long } = require("./samples.cjs");

module.exports = ({ StringVec }, native) => {
  const vecOf = (...texts) => native.clone(StringVec.from(texts)[Symbol.for("strcell.lend")]()[1]);
  const appended = (append) => () => {
    const vec = vecOf();
    append(vec, [Uint8Array.of(0b11), 0]);
    return native.vecJoin(vec, "");
  };
  const raw = (numbers) => new Uint8Array(numbers.buffer);
  const data = bytesOf("a".repeat(30));
  const views = () => raw(Int32Array.of(1, 0x61616161, 0, 0, 29, 0x61616161, 0, 1));
  return [
    appended((vec, valid) => native.arrowAppend(vec, 2, ...valid, raw(Int32Array.of(0, 1, 30)), false, data)),
    appended((vec, valid) => native.arrowAppendViews(vec, 2, ...valid, views(), Uint32Array.of(0, 30), data)),
    appended((vec, valid) =>
      native.arrowAppendEncoded(vec, Uint32Array.of(1, 0), ...valid, vecOf("a", long)),
    ),
    () => native.arrowWriteOffsets(vecOf("a", long), 0, new Uint32Array(3)),
    () => native.arrowWriteData(vecOf("a", long), 0, 2, bytesOf(`a${long}`), new Uint8Array(1)),
    () => native.cellFromKeccak(new ArrayBuffer(48), 0, data),
    () => {
      const pool = new ArrayBuffer(48);
      return native.cellToChecksum(pool, 0, native.cellFrom(pool, 0, data.subarray(0, 20)), "30");
    },
    () => native.encodeInto("é🦀", new Uint8Array(10), 1),
    () => [native.lender(), native.sweep()],
  ];
};
