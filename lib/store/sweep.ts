// The addon frees dropped objects as it allocates new ones. This covers a process that has stopped
// allocating: while any native object is alive, each garbage collection is followed by a sweep.
import { native } from "../binding";

let watching = false;

const collections = new FinalizationRegistry<undefined>(() => {
  watching = false;
  if (native.sweep() > 0) sweepAfterNextCollection();
});

export function sweepAfterNextCollection(): void {
  if (watching) return;
  watching = true;
  collections.register({}, undefined);
}
