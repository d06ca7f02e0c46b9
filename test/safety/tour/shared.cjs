const { writeFileSync } = require("node:fs");
const { crossed, long } = require("./samples.cjs");

module.exports = ({ RateLimitStore, SharedMap }, native) => {
  writeFileSync("saved.shared", "");
  const mapOf = (values, value) => () => {
    const map = new SharedMap({ values, maxBytes: 1 << 16, whenFull: "evict" });
    return [map.set("a", value, { ttl: 60_000 }).set(long, value), value];
  };
  return [
    ...crossed(
      [mapOf("number", 1), mapOf("string", long)],
      [
        ([map, value]) => [
          map.get("a"),
          map.has(long),
          map.compareAndSet("a", value, value),
          map.replace("a", value),
          map.compareAndDelete(long, value),
          map.tryLock("a", { ttl: 1000 }).release(),
          map.delete("a"),
          map.dispose(),
        ],
        ([map]) => [map.ttlOf("a"), map.expire("a", 1000), ...map, map.stats(), map.clear().dispose()],
      ],
    ),
    () => mapOf("number", 1)()[0].increment("b", 2, { ttl: 1000 }),
    () => {
      const store = new RateLimitStore(mapOf("number", 1)()[0]);
      store.init({ windowMs: 60_000, limit: 1 });
      store.increment("a");
      store.decrement("a");
    },
    // With no file, so that a spoiled size fills no disk.
    () => native.sharedGrow(native.sharedOpen(-1, "", false, 1, 1 << 16, 0, -1, false, 100, 0), 1 << 16),
    () => new SharedMap({ values: "json", maxBytes: 1 << 16, now: () => 5 }).getOrCompute("a", () => [1]),
    () => mapOf("number", 1)()[0].save("saved.shared"),
    () => mapOf("number", 1)()[0].deleteAll({ prefix: "a" }),
  ];
};
