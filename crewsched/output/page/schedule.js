const KINDS = {
  sign_on: ["Sign on", "sign"], sign_off: ["Sign off", "sign"], trip: ["Trip", "trip"],
  pull_out: ["Pull-out", "empty"], deadhead: ["Deadhead", "empty"], pull_in: ["Pull-in", "empty"],
  travel: ["Travel", "travel"], layover: ["Layover", "layover"], break: ["Break", "break"], split: ["Split", "break"],
};

export const isDriving = (event) => event.style === "trip" || event.style === "empty";
export const routesOf = (events) => [...new Set(events.filter((event) => event.trip).map((trip) => trip.route))];

// `day` says what the numbers in a row stand for.
export function eventOf([kind, start, end, from, to, block, route, trip, headsign, calls], day) {
  return {
    kind, start, end, block, trip, calls, from: day.stops[from], to: day.stops[to], headsign: day.headsigns[headsign],
    route: day.routes[route]?.[0], colour: day.routes[route]?.[1], label: KINDS[kind][0], style: KINDS[kind][1],
  };
}

export function dutyOf([id, type, depot, driving, breaks, split, paid, pay, pieces, rows, bends, violations], day) {
  const duty = { day, id, type, depot: day.stops[depot], driving, breaks, split, paid, pay, bends, violations };
  duty.events = rows.map((row) => Object.assign(eventOf(row, day), { duty }));
  duty.pieces = pieces.map(([first, last]) => duty.events.slice(first, last + 1).filter(isDriving));
  duty.routes = routesOf(duty.events);
  duty.start = Math.floor(duty.events[0].start / 60) * 60;
  duty.end = Math.ceil(duty.events.at(-1).end / 60) * 60;
  duty.spread = duty.events.at(-1).end - duty.events[0].start;
  return duty;
}

// Each block's name and driving. Where the driver changes away from the depot, the two events know the other duty.
export function blocksOf(events) {
  const found = new Map();
  for (const event of events.filter(isDriving).sort((a, b) => a.start - b.start || a.end - b.end)) {
    if (!found.has(event.block)) found.set(event.block, []);
    const before = found.get(event.block).at(-1);
    event.relieves = event.relievedBy = undefined;
    if (before) before.nextStart = event.start;
    if (before && before.duty !== event.duty && before.kind !== "pull_in" && event.kind !== "pull_out") {
      [before.relievedBy, event.relieves, before.leavesAgain] = [event.duty, before.duty, event.start];
    }
    found.get(event.block).push(event);
  }
  return [...found];
}

// What of a block has no driver.
export const gapsIn = (block, day) => day.uncovered.filter(([name]) => name === block).map(([, kind, start, end, from, to]) => ({
  start, text: `NO DRIVER: ${KINDS[kind][0].toLowerCase()} ${clock(start)} from ${day.stops[from]} to ${day.stops[to]}, ${clock(end)}`,
}));

export const percent = (share) => `${Math.round(100 * share)} %`.replace("-", "−");

export const chargesIn = (block, day) => (day.energy?.buses.find(([name]) => name === block)?.at(-1) ?? []).map(([start, end, stop, share]) => ({
  start, end, text: `Charge at ${day.stops[stop]} from ${clock(start)} to ${clock(end)}, to ${percent(share)}`,
}));

// In whole minutes, rounded down, so that nobody is late by the card.
export function clock(seconds) {
  const minutes = Math.abs(Math.floor(seconds / 60));
  return (seconds < 0 ? "-" : "") + [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

export const length = (seconds) => clock(Math.round(seconds / 60) * 60).replace(/^0/, "");
export const inMinutes = (event) => `${Math.floor(event.end / 60) - Math.floor(event.start / 60)} min`;
