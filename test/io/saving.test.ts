// A path means what it means to fs.writeFile, and saving never widens access.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { scratchFile, scratchFolder } from "../support/files";
import { inFreshProcess, isLinux, isWindows, runNode } from "../support/process";

const vec = StringVec.from(["new"]);
const textOf = (...parts) => fs.readFileSync(join(...parts), "utf8");

// Wine makes no links.
test.skipIf(isWindows)(
  "`..` after a link is the parent of where the link leads, in a path and in a link",
  async () => {
    const folder = scratchFolder();
    fs.mkdirSync(join(folder, "releases/r1"), { recursive: true });
    fs.symlinkSync("releases/r1", join(folder, "current"));
    fs.symlinkSync("current/../more", join(folder, "link"));
    fs.writeFileSync(join(folder, "keys"), "other");
    await vec.writeLines(`${folder}/current/../keys`);
    await vec.writeLines(`${folder}/link`);
    expect(["keys", "releases/keys", "releases/more"].map((name) => textOf(folder, name))).toEqual([
      "other",
      "new\n",
      "new\n",
    ]);
  },
);

test.each(["out/", "missing/../out", "file/", "file/../out", "missing/."])(
  "%s fails as it does for fs.writeFile, or on Windows means the same file",
  async (name) => {
    const outcome = async (write) => {
      const folder = scratchFolder();
      fs.writeFileSync(join(folder, "file"), "");
      const code = await write(`${folder}/${name}`).catch((error) => error.code);
      return { code, files: fs.readdirSync(folder).map((file) => [file, textOf(folder, file)]) };
    };
    const expected = await outcome((path) => fs.promises.writeFile(path, "new\n"));
    expect(await outcome((path) => vec.writeLines(path))).toEqual(expected);
    if (!isWindows) expect(expected).toEqual({ code: expect.any(String), files: [["file", ""]] });
  },
);

test.skipIf(isWindows)("/dev/stdout is written to, though it leads to a file", () => {
  const path = scratchFile("");
  const out = fs.openSync(path, "a");
  runNode(
    ["-e", `require("strcell").StringVec.from(["a"]).writeLines("/dev/stdout").then(() => console.log("b"))`],
    { stdio: ["ignore", out, "inherit"] },
  );
  fs.closeSync(out);
  expect(textOf(path)).toBe("a\nb\n");
});

/** Saves as user 1001, who is in the groups 1001 and 2000. */
const saveAsMember = (path) =>
  inFreshProcess(
    (s, path) => {
      process.setgroups([2000]);
      process.setgid(1001);
      process.setuid(1001);
      return s.StringVec.from(["new"])
        .writeLines(path)
        .catch((error) => error.code);
    },
    { input: path },
  );

describe.runIf(process.getuid?.() === 0)("as another user", () => {
  test.each([
    ["a read-only file is refused", [1001, 1001, 0o444], "EACCES", [1001, 0o444]],
    ["a member keeps the group", [1002, 2000, 0o660], null, [2000, 0o660]],
    ["another group gets no more than anyone had", [1001, 3000, 0o664], null, [1001, 0o644]],
    ["a group that was shut out stays so", [1001, 3000, 0o604], null, [1001, 0o600]],
  ])("%s", (_, [uid, gid, mode], outcome, after) => {
    const path = scratchFile("old");
    fs.chmodSync(join(path, ".."), 0o777);
    fs.chownSync(path, uid, gid);
    fs.chmodSync(path, mode);
    expect(saveAsMember(path)).toBe(outcome);
    expect([fs.statSync(path).gid, fs.statSync(path).mode & 0o777, textOf(path)]).toEqual([
      ...after,
      outcome ? "old" : "new\n",
    ]);
  });

  test("in a folder such as /tmp, a stranger's temporary file is refused", async () => {
    const path = scratchFile("old");
    const planted = join(path, "../.file.txt.strcell.tmp");
    fs.chmodSync(join(path, ".."), 0o1777);
    fs.writeFileSync(planted, "");
    fs.chownSync(planted, 1002, 1002);
    await expect(vec.writeLines(path)).rejects.toMatchObject({ code: "EACCES" });
    fs.chownSync(path, 1002, 1002);
    await vec.writeLines(path);
    expect([textOf(path), fs.existsSync(planted)]).toEqual(["new\n", false]);
  });

  test.each([
    ["a member's is cleared up", 0o660, null],
    ["a private one is left alone", 0o600, "EACCES"],
  ])("of temporary files that were left, %s", (_, mode, outcome) => {
    const path = scratchFile("old");
    const left = join(path, "../.file.txt.strcell.tmp");
    fs.chmodSync(join(path, ".."), 0o777);
    fs.chmodSync(path, 0o666);
    fs.writeFileSync(left, "half");
    fs.chownSync(left, 1002, 2000);
    fs.chmodSync(left, mode);
    expect([saveAsMember(path), fs.existsSync(left)]).toEqual([outcome, outcome !== null]);
  });
});

test.runIf(isLinux)("an access list is kept, and none is taken from the folder", async ({ skip }) => {
  const python = (code) =>
    spawnSync("python3", ["-c", `import os\n${code}`], {
      encoding: "utf8",
      env: { ...process.env, LD_PRELOAD: "" },
    });
  const listOf = (path) =>
    python(`print(os.getxattr("${path}", "system.posix_acl_access").hex(), end="")`).stdout;
  // The owner and user 1001 may read and write; the group and others may not.
  const list = "0200000001000600ffffffff02000600e903000004000000ffffffff10000600ffffffff20000000ffffffff";
  const set = (path, kind) =>
    python(`os.setxattr("${path}", "system.posix_acl_${kind}", bytes.fromhex("${list}"))`);
  const [listed, plain] = [scratchFile("old"), scratchFile("old")];
  skip(set(listed, "access").status !== 0, "this file system has no access lists");
  set(join(plain, ".."), "default");
  await Promise.all([vec.save(listed), vec.save(plain)]);
  expect([listOf(listed), listOf(plain)]).toEqual([list, ""]);
});

test("a failed flush is reported, a failed clean-up hides nothing, and a mount point is explained", () => {
  const outcomes = inFreshProcess(
    async (s, path, require) => {
      const promises = require("node:fs/promises");
      const fail = (code) => (path) => Promise.reject(Object.assign(new Error(code), { code, path }));
      const save = () =>
        s.StringVec.from([])
          .save(path)
          .then(
            () => "saved",
            (error) => error.message,
          );
      const { open } = promises;
      const results = [];
      for (const code of ["EIO", "EINVAL"]) {
        promises.open = async (name, flags, mode) =>
          Object.assign(await open(name, flags, mode), flags === "r" ? { sync: fail(code) } : {});
        results.push(await save());
      }
      Object.assign(promises, { rename: fail("EBUSY"), unlink: fail("EROFS") });
      return [...results, await save()];
    },
    { input: scratchFile("old") },
  );
  expect(outcomes).toEqual([
    expect.stringMatching(/^EIO.*power cut/),
    "saved",
    expect.stringMatching(/mount its folder/),
  ]);
});
