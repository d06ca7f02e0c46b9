// A script that loads nothing else. It prints how long Node took to reach it, and then to load strcell.
const start = 1000 * process.uptime();
require("strcell");
const load = 1000 * process.uptime() - start;
console.log(JSON.stringify({ start, load }));
