// Writing a frozen file from lines.
import type { ValueCodec } from "../codecs/value-codec";
import { noValues } from "../codecs/values/none";
import type { ProgressOptions } from "../io/progress";
import { pathArgument } from "../io/read-file";
import { inTurn } from "../io/turn";
import type { AnyReadOptions } from "../lines/options";
import { linesOfSource } from "../lines/read";
import type { Shape } from "../lines/settings";
import { pairsOf, valuesToRead } from "../lines/targets";
import { type Kind, kinds } from "../store/kinds";
import { Freezer, type Written } from "./freezer";
import { type FrozenWriteOptions, type RankedOption, writeOptionNames, writeSettings } from "./write-options";

export type FromLinesOptions = AnyReadOptions & FrozenWriteOptions & RankedOption;

/** For the command, which shows the steps that follow the reading too. */
export interface LaterSteps {
  onSorting?(entries: number): void;
  onWriting?: ProgressOptions["onProgress"];
}

/** The values of such a file, and the options that go with them. */
export function shapeOfFrozen(
  kind: Kind,
  options: FromLinesOptions | undefined,
): Shape & { values: ValueCodec } {
  const isMap = kind === kinds.frozenMap;
  const values = isMap ? valuesToRead(options) : noValues;
  const { optionNames, columnsOf }: Shape = isMap
    ? pairsOf(values)
    : { optionNames: [], columnsOf: (key) => [key] };
  return {
    values,
    columnsOf,
    optionNames: [...optionNames, ...writeOptionNames(isMap)],
    needsValidLine: true,
  };
}

export async function freezeLines(
  kind: Kind,
  path: unknown,
  source: unknown,
  options: FromLinesOptions | undefined,
  { onSorting, onWriting }: LaterSteps = {},
): Promise<Written> {
  const shape = shapeOfFrozen(kind, options);
  const { values } = shape;
  let freezer: Freezer;
  return inTurn(pathArgument(path, "path"), (turn) =>
    linesOfSource(
      source,
      {
        ...shape,
        open({ keys, signal }) {
          const settings = writeSettings(turn, options ?? {}, values, "half");
          freezer = new Freezer(turn, { keys, values, repairs: false }, settings, {
            signal,
            onProgress: onWriting,
          });
          return freezer.handle;
        },
        finish(_reading, _settings, entries) {
          onSorting?.(entries);
          return freezer.write();
        },
      },
      options,
    ),
  );
}
