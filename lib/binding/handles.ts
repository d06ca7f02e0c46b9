import type { Handle, SwitchHandle } from "./types";

export interface HandleFunctions {
  dispose(handle: Handle): void;
  sweep(): number;
  clone<H extends Handle>(handle: H): H;
  memoryUsage(handle: Handle): number;
  slotOf(handle: Handle): number;
  mailbox(): ArrayBuffer;
  switchCreate(): SwitchHandle;
  /** Asks the jobs that were given the switch to stop. */
  switchFlip(stop: SwitchHandle): void;
  publish(handle: Handle, token: string): void;
  withdraw(token: string): void;
  attach(token: string): Handle | undefined;
}
