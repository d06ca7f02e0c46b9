// What the stops of the tour have in common.
exports.long = "a string that is too long for a cell,\té🦀";
exports.words = ["bb", "a", exports.long, "exactly twenty-four long", "a"];
exports.bytesOf = (text) => new TextEncoder().encode(text);

/** A stop for each use of each thing. */
exports.crossed = (makers, uses) => makers.flatMap((make) => uses.map((use) => () => use(make())));
