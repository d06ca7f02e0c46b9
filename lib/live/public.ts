export { Interner, type InternerConstructor } from "./table/interner";
export { StringMap, type StringMapConstructor, type StringMapOptions } from "./table/string-map";
export { StringSet, type StringSetConstructor } from "./table/string-set";
export type { FindAllOptions } from "./vec/search";
export { StringVec, type StringVecConstructor, type StringVecOptions } from "./vec/string-vec";
