// The README and the docs, and the code in them.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./process";

const docs = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"));

export const pages = ["README.md", ...docs.map((name) => `docs/${name}`)].map((path) => ({
  path,
  text: readFileSync(join(root, path), "utf8"),
}));

export const blocksIn = (language) =>
  pages.flatMap(({ path, text }) =>
    [...text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, "gms"))].map((match) => ({
      name: `${path}:${text.slice(0, match.index).split("\n").length}`,
      code: match[1],
    })),
  );
