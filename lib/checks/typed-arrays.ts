// The types of the arrays that strcell returns. None is over shared memory, so web APIs must take them, and since
// TypeScript 5.7 those refuse a plain `Uint8Array`. With `ArrayBuffer` as the argument, a plain one could no longer be
// assigned to the same variable, or returned by an override; `any` allows both. Before 5.7 the arrays take no
// argument, and the first branch is chosen. Only a doc comment reaches the declarations to excuse the second there.
// biome-ignore-all lint/suspicious/noExplicitAny: as above.
// biome-ignore-all lint/suspicious/noTsIgnore: it is an error only before TypeScript 5.7.

/** A `Uint8Array` over an `ArrayBuffer`.
 * @ts-ignore */
export type Bytes = Uint8Array extends ReturnType<Uint8Array["slice"]> ? Uint8Array : Uint8Array<any>;

/** A `Uint32Array` over an `ArrayBuffer`.
 * @ts-ignore */
export type Indices = Uint32Array extends ReturnType<Uint32Array["slice"]> ? Uint32Array : Uint32Array<any>;
