const data = JSON.parse(byId("data").textContent);
const KINDS = {
  sign_on: ["Sign on", "sign"], sign_off: ["Sign off", "sign"], trip: ["Trip", "trip"],
  pull_out: ["Pull-out", "empty"], deadhead: ["Deadhead", "empty"], pull_in: ["Pull-in", "empty"],
  travel: ["Travel", "travel"], layover: ["Layover", "layover"], break: ["Break", "break"],
};

const duties = data.duties.map(([id, type, depot, driving, empty, breaks, paid, rows]) => {
  const duty = { id, type, depot: data.stops[depot], driving, empty, breaks, paid };
  duty.events = rows.map(([kind, start, end, from, to, block, route, trip, calls]) => ({
    duty, kind, start, end, block, trip, calls, from: data.stops[from], to: data.stops[to],
    route: data.routes[route]?.[0], colour: data.routes[route]?.[1], label: KINDS[kind][0], style: KINDS[kind][1],
  }));
  duty.trips = duty.events.filter((event) => event.kind === "trip");
  duty.routes = [...new Set(duty.trips.map((trip) => trip.route))];
  duty.start = duty.events[0].start;
  duty.end = duty.events.at(-1).end;
  return duty;
});

function clock(seconds) {
  const whole = Math.abs(seconds);
  const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, ...(whole % 60 ? [whole % 60] : [])];
  return (seconds < 0 ? "-" : "") + parts.map((part) => String(part).padStart(2, "0")).join(":");
}

const length = (seconds) => clock(Math.round(seconds / 60) * 60).replace(/^0/, "");
const inMinutes = (event) => `${Math.round((event.end - event.start) / 60)} min`;
