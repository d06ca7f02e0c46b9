// Valid uses that between them call every function of the addon. spoil-calls.cjs runs each stop many times over, so
// a stop is short, and makes all that it uses. A new native function needs only a stop that reaches it.
const topics = ["values", "live", "shared", "lines", "files", "frozen", "direct"];

/** Writes its files to the working folder. */
exports.tour = (strcell, native) =>
  topics.flatMap((topic) => require(`./tour/${topic}.cjs`)(strcell, native));
