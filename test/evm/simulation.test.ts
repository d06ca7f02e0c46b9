import fc from "fast-check";
import { TransactionManager } from "strcell/evm";
import { expect, test, vi } from "vitest";
import { payee, SimulatedChain, signer, sleep, useSimulatedTime } from "../support/simulated-chain";

useSimulatedTime();
const never = new Promise(() => {});

/** A process that can be killed at any point. It then resumes its journal, and starts its unfinished jobs again. */
class Service {
  #journal = new Map();
  #jobs = new Map();

  /** `owners` gets the label of each hash that is signed, and `reports` all that is said of each label. */
  constructor(chain, options, owners, reports) {
    Object.assign(this, { chain, options, owners, reports });
    this.restart();
  }

  get isIdle() {
    return this.#jobs.size === 0;
  }

  restart() {
    const { chain } = this;
    const onSigned = async (record) => {
      if (chain.chance() < 0.3) await sleep(2000);
      if (this.manager !== manager) await never;
      this.owners.set(record.hash, record.label);
      this.#journal.set(record.label, JSON.stringify(record));
      if (chain.chance() < 0.1) throw new Error("stored, and then failed");
    };
    const request = (call) => (this.manager === manager ? chain.request(call) : never);
    const manager = new TransactionManager({ request }, signer, { ...this.options, onSigned });
    this.manager = manager;
    for (const [label, job] of this.#jobs) {
      const resume = () => manager.resume(JSON.parse(this.#journal.get(label))).catch(resume);
      if (this.#journal.has(label)) void this.#follow(label, resume());
      this.pay(job);
    }
  }

  pay(job) {
    this.#jobs.set(job.label, job);
    void this.#follow(job.label, this.manager.send(job));
  }

  async #follow(label, sending) {
    const { manager, chain } = this;
    const outcome = await sending.then(
      async (pending) => {
        const choice = chain.chance();
        if (choice < 0.3) await pending[choice < 0.15 ? "speedUp" : "cancel"]().catch(() => {});
        return pending.wait();
      },
      ({ code }) => ({ status: code === "ERR_DUPLICATE_LABEL" ? "duplicate" : "rejected" }),
    );
    if (this.manager !== manager || outcome.status === "duplicate") return;
    this.reports.set(label, outcome);
    this.#jobs.delete(label);
  }
}

async function run(chance, { services: count = 1, restarts = 0, confirmations, ...kind }) {
  const chain = new SimulatedChain({ chance, faultRate: 0.2, ...kind });
  chain.meddlings = 3;
  const [owners, reports] = [new Map(), new Map()];
  const options = { confirmations, pollIntervalMs: 6000, timeoutMs: 100_000, maxRetries: 2 };
  const services = Array.from({ length: count }, () => new Service(chain, options, owners, reports));
  setInterval(() => {
    if (chance() < 0.2 && restarts-- > 0) services[restarts % count].restart();
    chain.step();
  }, 12_000);
  for (const [index, value] of [1, 1, 1, 1, 1, 1, 2, 3].entries()) {
    if (chance() < 0.5) await sleep(20_000 * chance());
    const fixed = index === 5 && { maxFeePerGas: 9e9, maxPriorityFeePerGas: 2e9 };
    services[index % count].pay({ to: payee, value, label: `${index}`, ...fixed });
  }
  while (!services.every(({ isIdle }) => isIdle)) await sleep(12_000);
  // Whatever could still be mined gets its chance.
  for (let blocks = 0; blocks < 40; blocks++) chain.step();
  vi.clearAllTimers();
  expect(reports.size).toBe(8);
  for (const [label, { status, receipt, replacedBy }] of reports) {
    const paid = chain.mined.filter(({ to, hash }) => to === payee && owners.get(hash) === label);
    const hashes = paid.map(({ hash }) => hash);
    if (status === "timeout" && replacedBy === undefined) expect(hashes.length).toBeLessThan(2);
    else expect(hashes, status).toEqual(status === "confirmed" ? [receipt.transactionHash] : []);
  }
  return [...reports.values()].map(({ status }) => status);
}

test.each([
  { depth: 1, confirmations: 1 },
  { depth: 4, services: 2 },
  { depth: 3, services: 2, restarts: 3, confirmations: 3 },
  { depth: 3, restarts: 3, isDelegated: true },
])("confirmed is paid once, cancelled and a rejection never, and nothing twice: %o", async (world) => {
  const statuses = [];
  await fc.assert(
    fc.asyncProperty(fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat(9999)))), async (numbers) => {
      statuses.push(...(await run(() => numbers.next().value / 10_000, world)));
    }),
    { numRuns: Number(process.env.SIMULATIONS ?? 15), endOnFailure: true },
  );
  const share = (status) => statuses.filter((each) => each === status).length / statuses.length;
  // Giving up on everything would hold the invariant too.
  expect(share("confirmed")).toBeGreaterThan(0.3);
  expect(Math.min(share("cancelled"), share("timeout"))).toBeGreaterThan(0);
});
