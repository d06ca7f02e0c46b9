export { Interner } from "./table/interner";
export { StringMap, type StringMapOptions } from "./table/string-map";
export { StringSet } from "./table/string-set";
export type { FindAllOptions } from "./vec/search";
export { StringVec, type StringVecOptions } from "./vec/string-vec";
