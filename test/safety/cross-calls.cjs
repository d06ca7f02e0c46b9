// Calls every public function with every kind of bad argument and receiver, and prints what went wrong.
// A call that works must also stop working when one of its arguments becomes a symbol or an unknown option.
// It runs in a process of its own, in a scratch folder, so that a crash is a result.
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { inspect } = require("node:util");
const { runInNewContext } = require("node:vm");

const entryPoints = process.argv.slice(2).map((path) => require(path));
const strcell = Object.assign({}, ...entryPoints);
const { CompactBytes, CompactString, cstr, cstrArray, Interner, MapInPlace } = strcell;
const { B256, StringMap, StringSet, StringVec, TinyStr4 } = strcell;
const { fixedRecord, fixedString, hexCodec } = strcell;

const long = "a string that is too long for a cell, é🦀";

function detached(view) {
  structuredClone(view.buffer, { transfer: [view.buffer] });
  return view;
}

function shrunk() {
  const buffer = new ArrayBuffer(16, { maxByteLength: 16 });
  const view = new Uint8Array(buffer, 8, 8);
  buffer.resize(0);
  return view;
}

function disposed(collection) {
  collection.dispose();
  return collection;
}

const frozen = (name) => readFileSync(join(__dirname, `../fixtures/frozen-v1/${name}.frozen`));
const [frozenSet, frozenMap] = [frozen("small-set"), frozen("bytes-map")];

const collections = [
  () => strcell.FrozenSet.fromBytes(frozenSet),
  () => strcell.FrozenMap.fromBytes(frozenMap),
  () => StringVec.from(["a", long]),
  () => StringVec.from([null, "a"], { nullable: true }),
  () => StringSet.from(["a", long]),
  () => StringVec.from([Uint8Array.of(0xff), null], { keys: "bytes", nullable: true }),
  () => StringSet.from([Uint8Array.of(0xff), new Uint8Array(24)], { keys: "bytes" }),
  () => StringMap.from([["a", {}]]),
  () => StringMap.from([["a", 1]], { values: "number" }),
  () => StringMap.from([["a", long]], { values: "string" }),
  () => StringMap.from([["a", Uint8Array.of(0xff)]], { values: "bytes" }),
  () => Interner.from(["a"]),
  () => new strcell.SharedMap({ values: "number", maxBytes: 1 << 16 }).set("a", 1),
  () => new strcell.SharedMap({ values: "bytes", keys: "bytes", maxBytes: 1 << 16 }),
];

const receivers = [
  ...collections,
  ...collections.map((create) => () => disposed(create())),
  () => CompactString.from("é"),
  () => CompactString.from(long),
  () => CompactBytes.from(long),
  () => new MapInPlace(CompactString.from(long)),
  () => cstr(long),
  () => detached(strcell.CStr.fromBytesWithNul(Uint8Array.of(97, 0))),
  () => cstrArray(["a"]),
  () => StringSet.from(["a"]).keys(),
  () => fixedString(30),
  () => fixedString(30).from("é"),
  () => TinyStr4.from("a"),
  () => B256.withLastByte(1),
  () => strcell.Address.withLastByte(1),
  () => strcell.solType("(string,bytes[])"),
  () => strcell.solType("bytes"),
  () => strcell.contract([{ name: "a", inputs: [{ type: "uint8" }], outputs: [{ type: "bytes" }] }]),
  () => new strcell.ErrorRegistry(),
  () => new strcell.KeyvStore(new strcell.SharedMap({ values: "string", maxBytes: 1 << 16 })),
  () => new strcell.RateLimitStore(new strcell.SharedMap({ values: "number", maxBytes: 1 << 16 })),
  () => new strcell.ThrottlerStore(new strcell.SharedMap({ values: "number", maxBytes: 1 << 16 })),
  () =>
    new strcell.TransactionManager(
      { request: async () => null },
      { address: strcell.Address.ZERO, signTransaction() {} },
      { maxRetries: 0 },
    ),
  () => hexCodec({ size: 2, toBytes: (value) => value, fromBytes: (bytes) => bytes }),
  () => fixedRecord({ size: "u8", values: fixedString(2) }),
];

const plain = [
  undefined,
  null,
  true,
  0,
  1,
  -1,
  0.5,
  Number.NaN,
  2 ** 32,
  2 ** 53,
  Infinity,
  1n,
  -(2n ** 300n),
];
const endless = () => new Array(2 ** 32 - 1);
const values = [
  ...[...plain, "", "a", long, "\ud800", "0x00", Symbol("odd")].map((value) => () => value),
  () => ({}),
  () => Object.create(null),
  () => [1, "a", null],
  () => [["a", "b"]],
  endless,
  () => () => 1,
  () => ({ size: 1, values: "number", lossy: 1, max: -1, limit: "1", length: 2 ** 32 - 1, asCStr: () => 0 }),
  () => Uint8Array.of(0xff, 0, 0xc3),
  () => Uint32Array.of(0, 2 ** 32 - 1),
  () => new Float64Array(1),
  () => new DataView(new ArrayBuffer(4)),
  () => new Uint8Array(new SharedArrayBuffer(20)),
  runInNewContext("() => Uint8Array.of(97, 98)"),
  () => detached(new Uint8Array(20)),
  () => detached(new Uint32Array(2)),
  shrunk,
  () => new Proxy(new Uint8Array(4), {}),
  () => Object.defineProperty(new Uint8Array(4), "length", { value: 100 }),
  () => Object.create(CompactString.prototype),
  () => Object.create(StringVec.prototype),
  ...receivers,
];

/** The functions, getters included, of an object and of its prototypes that are not the engine's. */
function methodsOf(object) {
  const isNative = (owner) =>
    /\[native code\]/.test(
      typeof owner === "function" ? Function.prototype.toString.call(owner) : owner.constructor,
    );
  const methods = new Map();
  for (
    let owner = object;
    owner === object || (owner !== null && !isNative(owner));
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const key of Reflect.ownKeys(owner)) {
      const { get, value = get } = Object.getOwnPropertyDescriptor(owner, key);
      const name = String(key);
      if (
        typeof value === "function" &&
        name !== "constructor" &&
        key !== inspect.custom &&
        key !== Symbol.species &&
        !name.startsWith("unsafe")
      )
        methods.set(value, name);
    }
  }
  return methods;
}

let calls = 0;
let seed = 1;
const uncoded = new Set();
const accepted = new Set();
const pick = () => {
  seed = (seed * 48271) % 2147483647;
  return values[seed % values.length];
};

/** The engine's own `TypeError` is the answer to a wrong receiver or a forged instance. */
function noteError(name, error) {
  const isOfEngine = /private member|incompatible receiver|is not a typed array|without 'new'/.test(
    error?.message,
  );
  if (typeof error?.code !== "string" && !isOfEngine) uncoded.add(`${name}: ${error}`);
}

/** No parameter takes these, apart from those that take any value. */
const strangers = [() => Symbol("stranger"), () => ({ stranger: 1 })];

/** `length` leaves out a parameter with a default. A class counts those of its own constructor. */
function parameterCount(callee) {
  const source = Function.prototype.toString.call(callee);
  const list = (source.startsWith("class") ? /\bconstructor\((.*)\) \{/ : /\((.*?)\) (?:\{|=>)/).exec(
    source,
  )?.[1];
  if (!list) return callee.length;
  const parameters = list.replace(/"[^"]*"|\([^)]*\)|\{[^}]*\}|\[[^\]]*\]/g, "x").split(",");
  return Math.max(parameters.filter((parameter) => !parameter.includes("...")).length, 1);
}

async function cross(name, call, callee) {
  const count = Math.min(parameterCount(callee), 3);
  const works = async (makers) => {
    calls++;
    try {
      const result = await call(makers.map((make) => make()));
      if (typeof result?.next === "function") result.next();
      return true;
    } catch (error) {
      noteError(name, error);
      return false;
    }
  };
  const missing = () => undefined;
  let working = (await works([])) ? [] : undefined;
  for (let place = 0; place < Math.max(count, 1); place++) {
    for (const value of values) {
      for (const fill of place === 0 ? [pick] : [pick, () => () => 0, () => () => "a"]) {
        const length = Math.max(place + 1, callee.length);
        const makers = Array.from({ length }, (_, i) => (i === place ? value : fill()));
        if (await works(makers)) working ??= makers;
      }
    }
  }
  for (let place = 0; working !== undefined && place < count; place++) {
    for (const stranger of strangers) {
      const makers = Array.from({ length: count }, (_, i) =>
        i === place ? stranger : (working[i] ?? missing),
      );
      if (await works(makers)) accepted.add(`${name}(${place})`);
    }
  }
}

async function main() {
  Error.stackTraceLimit = 0;
  for (const [name, exported] of Object.entries(strcell)) {
    if (typeof exported !== "function") continue;
    const isClass = /^[A-Z]/.test(name);
    await cross(name, (args) => (isClass ? new exported(...args) : exported(...args)), exported);
    for (const [method, key] of methodsOf(exported))
      await cross(`${name}.${key}`, (args) => method.apply(exported, args), method);
  }
  const seen = new Set();
  for (const create of receivers) {
    await cross(
      "inspect",
      () => inspect(create()),
      () => {},
    );
    for (const [method, key] of methodsOf(create())) {
      await cross(`${create().constructor.name}#${key}`, (args) => method.apply(create(), args), method);
      if (seen.has(method)) continue;
      seen.add(method);
      // On a wrong receiver any error will do.
      for (const wrong of values.filter((value) => value !== endless))
        await (async () => method.call(wrong(), pick()(), pick()()))().catch(() => {});
    }
  }
  console.log(JSON.stringify({ calls, uncoded: [...uncoded], accepted: [...accepted] }));
}

main();
