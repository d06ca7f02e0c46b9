import type { Handle } from "./types";

export interface HandleFunctions {
  dispose(handle: Handle): void;
  sweep(): number;
  clone<H extends Handle>(handle: H): H;
  memoryUsage(handle: Handle): number;
  publish(handle: Handle, token: string): void;
  withdraw(token: string): void;
  attach(token: string): Handle | undefined;
}
