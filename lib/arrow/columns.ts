// What both forms of the entry point share. It is bundled once, as CommonJS, so that both use the same classes.
export { fromArrow } from "./from-arrow";
export { columnOf } from "./to-arrow";
