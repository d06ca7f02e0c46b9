import { inFile } from "../shared/open";
import { SharedMap } from "../shared/shared-map";
import { type Command, checkUsage, UsageError } from "./command";
import { identified, keyFor } from "./stored-file";

export const deleteKey: Command = {
  operands: "FILE KEY",
  details:
    "The map may be in use. It fails if the key is not there. KEY is as list prints it, so one that starts\nwith a quote is JSON. Put -- before one that starts with a dash.",
  flags: {},

  async run(operands) {
    if (operands.length !== 2) throw new UsageError("delete takes a FILE and a KEY");
    const [path, typed] = operands;
    identified(path, ["shared map"]);
    const text: string = typed.startsWith('"') ? checkUsage(() => JSON.parse(typed)) : typed;
    const wasThere = inFile(path).usedUp((map) => new SharedMap(map).delete(keyFor(map, text) as string));
    if (!wasThere) throw new Error(`'${path}' has no key '${typed}'`);
  },
};
