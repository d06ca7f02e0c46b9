import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { pages } from "../support/pages";
import { root } from "../support/process";

const anchorsOf = ({ text }) =>
  [...text.matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w ]/g, "")
      .replaceAll(" ", "-"),
  );

test("every link within the project leads to a file, and to a heading in it", () => {
  for (const { path, text } of pages) {
    for (const [, file, anchor] of text.matchAll(/\]\((?!https:)([^)#]+)(?:#([^)]+))?\)/g)) {
      const target = posix.join(posix.dirname(path), file);
      expect(existsSync(join(root, target)), `${path} links to ${target}`).toBe(true);
      if (anchor) expect(anchorsOf(pages.find((page) => page.path === target)), path).toContain(anchor);
    }
  }
});

test("the README lists every page", () => {
  const [readme, ...docs] = pages;
  for (const { path } of docs) expect(readme.text).toContain(`](${path})`);
});
