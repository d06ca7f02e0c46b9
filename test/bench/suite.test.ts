import { expect, onTestFinished, test, vi } from "vitest";
import { budgetVariable, interleave } from "../../bench/measure/interleave";
import { drawChart } from "../../bench/suite/chart";
import { toMarkdown, withSection } from "../../bench/suite/markdown";
import { runNode } from "../support/process";

test("sides run in turn, and their medians are reported", async () => {
  const order = [];
  const side = (name, costs) => () => ({ answer: order.push(name) && 1, costs: { ms: costs.shift() } });
  expect(await interleave(3, { a: side("a", [9, 1, 2]), b: side("b", [5, 7, 6]) })).toEqual({
    a: { ms: 2 },
    b: { ms: 6 },
  });
  expect(order.join("")).toBe("ababab");
});

test("a side sits out once it has used its budget, or a third of it in three runs", async () => {
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  vi.stubEnv(budgetVariable, "6");
  onTestFinished(() => {
    clock.mockRestore();
    vi.unstubAllEnvs();
  });
  let order = "";
  const side = (name, ms) => () => {
    order += name;
    now += ms;
    return { answer: 1, costs: { ms } };
  };
  await interleave(5, { a: side("a", 7000), b: side("b", 4000), c: side("c", 1000), d: side("d", 10) });
  expect(order).toBe("abcdbcdcddd");
});

test("sides that disagree end the run", async () => {
  const side = (answer) => () => ({ answer, costs: {} });
  await expect(interleave(1, { a: side(1), b: side(2) })).rejects.toThrow("b answered 2, but a answered 1");
});

test("a loss is published as one, in the table and in the chart", () => {
  const rows = [{ work: "w", peer: "p", unit: "ns", ours: 30, theirs: 10, chart: "a < b" }];
  expect(withSection("<!-- t -->\nold\n<!-- end -->", "t", toMarkdown({ rows }))).toMatch(
    /\| 10 ns \| 30 ns \| \*\*3× worse\*\* \|\n<!-- end -->$/,
  );
  expect(drawChart(rows)).toMatch(/a &lt; b[\s\S]*0\.33×/);
});

test("an unknown group gets the usage", () => {
  expect(runNode(["bench/dist/suite/main.js", "nothing"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("usage:"),
  });
});
