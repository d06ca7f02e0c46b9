import { native, type VecHandle } from "../../binding";
import { admitString } from "../../checks/js-heap";
import type { Store } from "../../store/store";

export function joined(vec: Store, separator: unknown): string {
  const between = vec.text(separator, "separator");
  const handle = vec.readableText<VecHandle>("join");
  const size = native.totalSize(handle) + Buffer.byteLength(between) * (native.vecLength(handle) - 1);
  // The least that it can take. The addon checks again once it has the text.
  admitString(size, size / 2);
  return native.vecJoin(handle, between);
}
