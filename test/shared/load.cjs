// A load whose every step follows from its number, so that a killed writer's last receipt says what the maps must hold.
const assert = require("node:assert/strict");
const { closeSync, constants, openSync, readSync, writeSync } = require("node:fs");
const { join } = require("node:path");
const { SharedMap } = require("strcell");

const keysOfAWriter = 16;
const sizes = [0, 5, 5, 40, 300, 2000, 9000, 30_000, 17];

const valueAt = (step) => `${step}:`.padEnd(sizes[step % sizes.length], `${step},`);
const deletesAt = (step) => step % 7 === 0;
const leftBy = (step) => (step < 1 || deletesAt(step) ? undefined : valueAt(step));

class Load {
  #receipt = new Float64Array(1);

  /** With `growth`, it makes both maps that much larger than they were at first. */
  constructor(folder, growth = 0) {
    this.texts = SharedMap.open(join(folder, "texts"), { values: "string", maxBytes: (2 << 20) + growth });
    this.counts = SharedMap.open(join(folder, "counts"), { values: "number", maxBytes: (1 << 16) + growth });
    // A plain file, so that the receipts do not rest on what they check.
    this.receipts = openSync(join(folder, "receipts"), constants.O_RDWR | constants.O_CREAT);
  }

  /** The last step of `writer` whose calls had all returned. */
  acknowledged(writer) {
    return readSync(this.receipts, this.#receipt, 0, 8, writer * 8) === 8 ? this.#receipt[0] : 0;
  }

  /** Goes on from the last receipt. It also fights the other writers for three keys. */
  write(writer, steps) {
    const first = this.acknowledged(writer) + 1;
    for (let step = first; step < first + steps; step++) {
      const [key, value] = [`${writer}:${step % keysOfAWriter}`, valueAt(step)];
      if (deletesAt(step)) this.texts.delete(key);
      else this.texts.set(key, value, { ttl: step % 2 ? 1e9 : Infinity });
      this.counts.increment(`${writer}`);
      this.#expectWhole(`hot:${step % 3}`);
      this.texts.set(`hot:${step % 3}`, value);
      this.#receipt[0] = step;
      writeSync(this.receipts, this.#receipt, 0, 8, writer * 8);
    }
  }

  /** For a writer that is dead. The step after its last receipt may or may not have happened. */
  check(writer) {
    const last = this.acknowledged(writer);
    for (let step = last + 1; step <= last + keysOfAWriter; step++) {
      const found = this.texts.get(`${writer}:${step % keysOfAWriter}`);
      const isRight = found === leftBy(step - keysOfAWriter) || (step === last + 1 && found === leftBy(step));
      assert.ok(isRight, `after step ${last}, found ${found?.slice(0, 30)} for step ${step - keysOfAWriter}`);
    }
    const count = this.counts.get(`${writer}`) ?? 0;
    assert.ok(count === last || count === last + 1, `counted ${count} in ${last} steps`);
    this.counts.set(`${writer}`, last);
    for (let hot = 0; hot < 3; hot++) this.#expectWhole(`hot:${hot}`);
  }

  recoveries() {
    return this.texts.stats().recoveries + this.counts.stats().recoveries;
  }

  close() {
    this.texts.dispose();
    this.counts.dispose();
    closeSync(this.receipts);
  }

  #expectWhole(key) {
    const found = this.texts.get(key);
    assert.ok(found === undefined || found === valueAt(Number.parseInt(found, 10)), `${key} is torn`);
  }
}

module.exports = { Load };
