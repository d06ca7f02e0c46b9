import type { CellMaker, CellQuery } from "./types";

export interface KeccakFunctions {
  cellFromKeccak: CellMaker<[bytes: Uint8Array]>;
  /** The chain id is in decimal, or empty for none. */
  cellToChecksum: CellQuery<[chainId: string], `0x${string}`>;
}
