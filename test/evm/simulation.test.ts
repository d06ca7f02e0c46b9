// Each send has a gas limit of its own, which a wallet's speed-up copies. So the chain shows whose each payment is.
import fc from "fast-check";
import { TransactionManager } from "strcell/evm";
import { expect, test } from "vitest";
import { payee, SimulatedChain, signer } from "../support/simulated-chain";

const tick = () => new Promise((resolve) => setTimeout(resolve, 1));
const never = new Promise(() => {});
const fixed = { gas: 30_000, maxFeePerGas: 9e9, maxPriorityFeePerGas: 2e9 };
const requests = [
  ...[1, 1, 1, 1, 2, 3].map((value, index) => ({ value, gas: 21_001 + index })),
  // The same bytes, if they meet at a nonce.
  ...[0, 1].map(() => ({ value: 4, ...fixed })),
];

/** A process that can be killed at any point, and that resumes from its journal. */
class Service {
  #journal = new Map();
  #reporters = new Map();

  constructor(chain) {
    this.chain = chain;
    this.restart();
  }

  restart() {
    const isAlive = () => this.manager === manager;
    const manager = new TransactionManager(
      { request: (call) => (isAlive() ? this.chain.request(call) : never) },
      signer,
      {
        confirmations: this.chain.depth,
        pollIntervalMs: 1,
        rebroadcastIntervalMs: 2,
        retryDelayMs: 0,
        timeoutMs: 20_000,
        onSigned: (record) => (isAlive() ? this.#journal.set(record.label, JSON.stringify(record)) : never),
      },
    );
    this.manager = manager;
    for (const [label, report] of this.#reporters) {
      const resume = () => manager.resume(JSON.parse(this.#journal.get(label))).catch(resume);
      if (this.#journal.has(label)) this.#follow(label, resume());
      else report({ status: "not sent" });
    }
  }

  pay(request, label) {
    return new Promise((resolve) => {
      this.#reporters.set(label, resolve);
      this.#follow(label, this.manager.send({ to: payee, ...request, label }));
    }).finally(() => this.#reporters.delete(label));
  }

  async #follow(label, sending) {
    const { manager, chain } = this;
    const outcome = await sending.then(
      async (pending) => {
        const choice = chain.chance();
        if (choice < 0.15) await pending.speedUp();
        const isRefused =
          choice > 0.85 && !this.#hasAskedToCancel.has(label) && !(await this.#cancel(label, pending));
        return { ...(await pending.wait()), isRefused };
      },
      () => ({ status: "not sent" }),
    );
    if (this.manager === manager) this.#reporters.get(label)?.(outcome);
  }

  #hasAskedToCancel = new Set();

  #cancel(label, pending) {
    this.#hasAskedToCancel.add(label);
    return pending.cancel();
  }
}

async function run(chance, { depth, services: count, restarts }) {
  const chain = new SimulatedChain(chance, { depth });
  chain.meddlings = 5;
  const services = Array.from({ length: count }, () => new Service(chain));
  // Between processes, nothing tells equal bytes apart.
  const sends = restarts ? requests.slice(0, -1) : requests;
  let running = sends.length;
  const outcomes = sends.map(async (request, index) => {
    for (let wait = 25 * chance(); wait > 1; wait--) await tick();
    const outcome = await services[request.value === 4 ? 0 : index % count].pay(request, `${index}`);
    running--;
    return { ...outcome, gas: request.gas };
  });
  for (let rest = 12, left = restarts ? 3 : 0; running > 0 || rest-- > 0; await tick()) {
    if (chance() < 0.1 && left-- > 0) services[left % count].restart();
    chain.step();
  }
  return { outcomes: await Promise.all(outcomes), paid: chain.mined.filter(({ to }) => to === payee) };
}

function check({ outcomes, paid }) {
  const confirmed = outcomes.filter(({ status }) => status === "confirmed");
  const hashes = confirmed.map(({ receipt }) => receipt.transactionHash);
  expect(new Set(hashes).size, "one receipt settles one send").toBe(hashes.length);
  for (const gas of new Set(outcomes.map((each) => each.gas))) {
    const payments = paid.filter((tx) => Number(tx.gas) === gas).map(({ hash }) => hash);
    const reports = outcomes.filter((each) => each.gas === gas);
    const told = reports.map((each) =>
      each.status === "confirmed" ? each.receipt.transactionHash : each.replacedBy,
    );
    expect(told, "each payment is reported").toEqual(expect.arrayContaining(payments));
    expect(payments, "each that is confirmed is paid").toEqual(
      expect.arrayContaining(hashes.filter((_, at) => confirmed[at].gas === gas)),
    );
  }
  for (const { status, receipt, replacedBy, isRefused, error } of outcomes) {
    if (status === "timeout") expect(replacedBy, "nothing gets stuck").toBeDefined();
    if (status === "cancelled" && isRefused && !error) expect(receipt, "cancel() gave false").toBeUndefined();
  }
}

test.each([
  { depth: 1, services: 1, restarts: false },
  { depth: 4, services: 2, restarts: false },
  { depth: 3, services: 2, restarts: true },
])("what is paid is what is reported: %o", async (world) => {
  const statuses = [];
  await fc.assert(
    fc.asyncProperty(fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat(9999)))), async (numbers) => {
      const result = await run(() => numbers.next().value / 10_000, world);
      check(result);
      statuses.push(...result.outcomes.map(({ status }) => status));
    }),
    { numRuns: Number(process.env.SIMULATIONS ?? 40), endOnFailure: true },
  );
  const share = (status) => statuses.filter((each) => each === status).length / statuses.length;
  // Giving up on everything would pass the checks above.
  expect(share("confirmed")).toBeGreaterThan(0.3);
  expect(Math.min(share("cancelled"), share("timeout"))).toBeGreaterThan(0);
});
