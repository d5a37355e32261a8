// A payment through a page beside one over TCP, and what a command costs in DevTools round trips.

import { emulate } from "hollowkey";

import { launch, serveSite } from "./support/setting.js";
import { pay, record } from "./wallet/payment.js";

const ROUNDS = 15;
const PAYMENTS_A_ROUND = 20;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function millisecondsEach(count, action) {
  const start = performance.now();
  await action(count);
  return (performance.now() - start) / count;
}

const repeated = (action) => async (count) => {
  while (count-- > 0) await action();
};

const [{ context, address, close }, [site]] = await Promise.all([launch(), serveSite()]);
const ledger = await emulate("cardano", { review: "approve", browser: address, granted: true });
try {
  const page = await context.newPage();
  await page.goto(site);
  await page.evaluate(
    async () => (wallet.opened = { webhid: await wallet.open("webhid"), webusb: await wallet.open("webusb") }),
  );
  const inPage = (name) => (count) =>
    page.evaluate(
      async ([name, count]) => {
        while (count-- > 0) await wallet.pay(wallet.opened[name]);
      },
      [name, count],
    );

  const [counted, tcp] = [await ledger.transport(), await ledger.transport()];
  const exchanges = record(counted);
  await pay(counted);
  const commands = exchanges.length;
  const session = await context.newCDPSession(page);
  const evaluations = repeated(() => session.send("Runtime.evaluate", { expression: "0" }));

  const rounds = [];
  // The first round warms up.
  for (let round = 0; round <= ROUNDS; round++) {
    rounds.push({
      trip: await millisecondsEach(PAYMENTS_A_ROUND * commands, evaluations),
      tcp: await millisecondsEach(
        PAYMENTS_A_ROUND,
        repeated(() => pay(tcp)),
      ),
      webhid: await millisecondsEach(PAYMENTS_A_ROUND, inPage("webhid")),
      webusb: await millisecondsEach(PAYMENTS_A_ROUND, inPage("webusb")),
    });
  }
  const figure = (of) => median(rounds.slice(1).map(of)).toFixed(2);
  console.log(`A DevTools round trip: ${figure(({ trip }) => trip)} ms`);
  console.log(`A payment of ${commands} commands over TCP: ${figure(({ tcp }) => tcp)} ms`);
  for (const name of ["webhid", "webusb"]) {
    const times = figure((round) => round[name] / round.tcp);
    const trips = figure((round) => round[name] / commands / round.trip);
    console.log(
      `Over ${name}: ${figure((round) => round[name])} ms, ${times} times TCP's, ${trips} round trips a command`,
    );
  }
} finally {
  await ledger.close();
  await close();
}
