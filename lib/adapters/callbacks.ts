import { functionArgument } from "../checks/arguments";

/** A callback in Node's style. */
export type StoreCallback<Result = void> = (error: Error | null, result?: Result) => void;

/** Does `work` at once, and calls back later. With no callback, a failure is thrown, so that it is not lost. */
export function callBack<Result>(
  callback: StoreCallback<Result> | undefined,
  work: () => Result | Promise<Result>,
): void {
  if (callback === undefined) return void work();
  functionArgument(callback, "callback");
  // Outside the promise, what the callback throws is an uncaught exception, as with any other store.
  new Promise<Result>((resolve) => resolve(work())).then(
    (result) => process.nextTick(callback, null, result),
    (error) => process.nextTick(callback, error),
  );
}
