// Watches which calls the tour in native-tour.cjs makes into the addon. Then it runs the tour's stops again, each time
// with one argument of one call spoiled. So a spoiled call meets the state that the valid one met, and the rest of
// the stop goes on to use whatever it made.
//
// It runs in a process of its own, in a scratch folder, so that a crash is a result. The file `last-call` there
// names the call that was made last.
//
//   node spoil-calls.cjs <the package's dist folder> [n, to try only every nth spoiled value]
const { openSync, writeSync } = require("node:fs");
const { join } = require("node:path");
const { inspect } = require("node:util");
const { tour } = require("./native-tour.cjs");

const [dist, stride = 1] = process.argv.slice(2);

/** The addon's own exports. The package gets stand-ins, whose calls go to `intercept`. */
const addon = {};
let intercept;

function load() {
  const { dlopen } = process;
  const standIns = {};
  process.dlopen = (module, ...rest) => {
    dlopen(module, ...rest);
    for (const name of Object.getOwnPropertyNames(module.exports)) {
      addon[name] = module.exports[name];
      standIns[name] = typeof addon[name] === "function" ? (...args) => intercept(name, args) : addon[name];
    }
    module.exports = standIns;
  };
  const strcell = { ...require(join(dist, "index.js")), ...require(join(dist, "stores.js")) };
  return tour(strcell, standIns);
}

// Finding the valid calls

/** Its boxes, without the answer before them and the reply after. */
const mailbox = () => new Uint32Array(addon.mailbox()).subarray(4, -64);
const wordsInBox = 68;
const isHandle = (value) => Object.prototype.toString.call(value) === "[object Object]";

function kindOf(value) {
  if (ArrayBuffer.isView(value)) return value.length === 0 ? "empty" : value[Symbol.toStringTag];
  if (value instanceof ArrayBuffer) return "ArrayBuffer";
  return isHandle(value) ? "handle" : typeof value;
}

/** Such as `cellKeep(ArrayBuffer, number, undefined, number, number)`. */
const shapeOf = (name, args) => `${name}(${args.map(kindOf).join(", ")})`;

function cloned(handle) {
  try {
    return addon.clone(handle);
  } catch {
    return undefined;
  }
}

/** A handle of each kind that the tour makes, by the call that made it. */
const samples = new Map();
/** For each function, the boxes that have been seen to be written before it. */
const boxesOf = new Map();

/** Runs `stop`, which must not throw, and gives those of its calls that returned. */
async function survey(stop) {
  const calls = [];
  let posted = addon.mailbox && mailbox().slice();
  intercept = (name, args) => {
    const before = posted;
    posted = mailbox().slice();
    before?.forEach((word, at) => {
      if (word !== posted[at])
        boxesOf.set(name, (boxesOf.get(name) ?? new Set()).add(Math.floor(at / wordsInBox)));
    });
    const shape = shapeOf(name, args);
    const note = (result) =>
      calls.push({ name, args, shape, result, early: isHandle(result) && cloned(result) });
    const result = addon[name](...args);
    if (result instanceof Promise) result.then(note, () => {});
    else note(result);
    return result;
  };
  await stop();
  for (const { name, args, result, early } of calls.filter((call) => isHandle(call.result))) {
    const made = `${name}(${args.length === 1 && typeof args[0] === "number" ? args[0] : "…"})`;
    if (!samples.has(made)) samples.set(made, cloned(result) ?? early ?? result);
  }
  return calls;
}

/** The handles to pass in place of those that the package has cached. */
const replacements = new Map();

/** A stop for a call that the package makes only once. The second call undoes what a spoiled one has set. */
function repeating({ name, args, result }, stop) {
  return async () => {
    try {
      const fresh = intercept(name, args);
      if (isHandle(result)) replacements.set(result, fresh);
      addon[name](...args);
      await stop();
    } finally {
      replacements.clear();
    }
  };
}

/** One shape of call can meet several states, such as a map of each value type. */
const stopsForEachShape = 4;

/** For each shape of call, the stops that make it among the fewest other calls. */
async function findValidCalls() {
  const found = new Map();
  const offer = (calls, stopFor, cost) => {
    for (const call of firstOfEachShape(calls))
      found.set(call.shape, [...(found.get(call.shape) ?? []), { ...call, stop: stopFor(call), cost }]);
  };
  let stops;
  const atLoad = await survey(() => {
    stops = load();
  });
  offer(atLoad, (call) => repeating(call, () => {}), 0);
  for (const stop of stops) {
    const first = await survey(stop);
    const again = await survey(stop);
    const once = first.filter(({ shape }) => !again.some((call) => call.shape === shape));
    offer(once, (call) => repeating(call, stop), first.length);
    offer(again, () => stop, again.length);
  }
  return [...found.values()].flatMap((calls) =>
    calls.sort((a, b) => a.cost - b.cost).slice(0, stopsForEachShape),
  );
}

function firstOfEachShape(calls) {
  return calls.filter((call) => calls.find(({ shape }) => shape === call.shape) === call);
}

// Spoiling them

function detached(buffer, view = buffer) {
  structuredClone(buffer, { transfer: [buffer] });
  return view;
}

function disposed(handle) {
  addon.dispose(handle);
  return handle;
}

const constant = (value) => [inspect(value, { maxStringLength: 9 }), () => value];
const bySource = (spoil) => [`${spoil}`, spoil];
const numbers = [
  0,
  1,
  2,
  3,
  24,
  255,
  70_000,
  2 ** 32 - 1,
  2 ** 32,
  2 ** 53 - 1,
  -1,
  0.5,
  Number.NaN,
  Infinity,
];

/** Pairs of a label, and a function from the valid value to a spoiled one. */
const ofAnyKind = [
  ...[undefined, null, true, false, 1n, Symbol("odd"), {}, [], ...numbers].map(constant),
  ...["", "é", "\0", "\ud800", "x".repeat(2000)].map(constant),
  ...[
    () => () => 1,
    () => new ArrayBuffer(0),
    () => new ArrayBuffer(96),
    () => detached(new ArrayBuffer(96)),
    () => new Uint8Array(0),
    () => new Uint8Array(3000),
    () => Uint8Array.of(0x80, 10, 0xf0),
    () => Uint32Array.of(0, 1, 2 ** 32 - 1),
    () => new Float64Array(1),
    () => new DataView(new ArrayBuffer(8)),
    () => new Uint8Array(new SharedArrayBuffer(40)),
    () => disposed(addon.vecCreate()),
  ].map(bySource),
];

const copyOf = (view) => new globalThis[view[Symbol.toStringTag]](view);
const ofArrays = [
  (valid) => copyOf(valid.subarray(0, 0)),
  (valid) => copyOf(valid.subarray(0, 1)),
  (valid) => copyOf(valid.subarray(0, -1)),
  (valid) => copyOf(valid.subarray(1)),
  (valid) => copyOf(valid).reverse(),
  (valid) => copyOf(valid).fill(0),
  (valid) => copyOf(valid).fill(-1),
  (valid) => copyOf(valid).fill(-1, valid.length >> 1),
  (valid) => [copyOf(valid)].map((copy) => detached(copy.buffer, copy))[0],
].map(bySource);
const ofNumbers = [(valid) => valid - 1, (valid) => valid + 1].map(bySource);
const ofBuffers = [(valid) => valid.slice(0), (valid) => valid.slice(0, 30)].map(bySource);

function spoilsFor(valid) {
  if (ArrayBuffer.isView(valid)) return [...ofAnyKind, ...ofArrays];
  if (valid instanceof ArrayBuffer) return [...ofAnyKind, ...ofBuffers];
  if (typeof valid === "number") return [...ofAnyKind, ...ofNumbers];
  if (!isHandle(valid)) return ofAnyKind;
  const others = [...samples].map(([made, sample]) => [made, () => cloned(sample) ?? sample]);
  return [...ofAnyKind, ...others, bySource((handle) => disposed(cloned(handle) ?? addon.vecCreate()))];
}

/** A box of the mailbox is an argument too: its number, its slot, its size and the start of its content. */
function trialsOfBox(box) {
  const fields = () => mailbox().subarray(box * wordsInBox);
  const number = () => new Float64Array(addon.mailbox(), fields().byteOffset, 1);
  const words = [0, 23, 24, 256, 257, 0xd9d9d9d9, 2 ** 32 - 1].map(constant);
  const slots = [...samples].map(([made, sample]) => [
    made,
    () => addon.slotOf(cloned(sample) ?? addon.vecCreate()),
  ]);
  return [
    ["number", number, 0, numbers.map(constant)],
    ["slot", fields, 2, [...words, ...slots]],
    ["size", fields, 3, words],
    ["content", fields, 4, words],
  ].flatMap(([field, view, at, spoils]) =>
    [...spoils, ...ofNumbers].map(([label, spoil]) => ({
      label: `the ${field} in box ${box} as ${label}`,
      spoiled(args) {
        view()[at] = spoil(view()[at]);
        return args;
      },
    })),
  );
}

function trialsFor({ name, args }) {
  const trials = args.flatMap((valid, at) =>
    spoilsFor(valid).map(([label, spoil]) => ({
      label: `argument ${at} as ${label}`,
      spoiled: (given) => given.with(at, spoil(given[at])),
    })),
  );
  return [...trials, ...[...(boxesOf.get(name) ?? [])].flatMap(trialsOfBox)];
}

/** These may crash on a bad argument, so they get their valid call and no other. */
const isUnsafe = (name) => name.startsWith("unsafe");

const lastCall = openSync("last-call", "w");
const counts = { returned: 0, threw: 0 };
const uncoded = new Set();

function noteError(name, error) {
  if (typeof error?.code !== "string") uncoded.add(`${name}: ${error}`);
}

/**
 * Runs the call's stop once, and takes trials from the end of `trials`. One that is refused for its type has changed
 * nothing, so the next can follow at once. Any other needs a new run. Gives whether the stop came to the call.
 */
async function runSpoiled({ name, shape, stop }, trials) {
  let isDue = true;
  let job;
  intercept = (called, given) => {
    if (isUnsafe(called)) throw new Error("its address may have come from a spoiled call");
    const args = given.map((value) => replacements.get(value) ?? value);
    if (!isDue || called !== name || shapeOf(name, args) !== shape) return addon[called](...args);
    isDue = false;
    const posted = mailbox().slice();
    while (trials.length > 0) {
      const { label, spoiled } = trials.pop();
      writeSync(lastCall, `${shape}, with ${label}`.padEnd(300), 0);
      const tried = spoiled(args);
      try {
        const result = addon[name](...tried);
        if (result instanceof Promise) job = result.catch((error) => noteError(name, error));
        counts.returned++;
        return result;
      } catch (error) {
        counts.threw++;
        noteError(name, error);
        mailbox().set(posted);
        if (error?.code !== "ERR_INVALID_ARG_TYPE") break;
      }
    }
    return addon[name](...args);
  };
  try {
    await stop();
  } catch {
    // The package may make anything of a spoiled call's result, short of a crash.
  }
  await job;
  return !isDue;
}

async function main() {
  const calls = await findValidCalls();
  const neverReturned = Object.keys(addon).filter(
    (name) => typeof addon[name] === "function" && !calls.some((call) => call.name === name),
  );
  const unfinished = [];
  Error.stackTraceLimit = 0;
  for (const call of calls.filter(({ name }) => !isUnsafe(name))) {
    const trials = trialsFor(call).filter((_, index) => index % stride === 0);
    // A spoiled offset can overwrite a cell that a later run is given, and that run may end before the call.
    let misses = 0;
    while (trials.length > 0 && misses < 5) misses = (await runSpoiled(call, trials)) ? 0 : misses + 1;
    if (trials.length > 0) unfinished.push(call.shape);
  }
  console.log(JSON.stringify({ neverReturned, unfinished, uncoded: [...uncoded], ...counts }));
}

main();
