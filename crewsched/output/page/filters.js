const wanted = { route: "", type: "", depot: "", search: "" };

const words = (event) => [event.duty.id, event.block, event.trip, event.route, event.from, event.to];
const mentions = (event) => words(event).some((word) => word?.toLowerCase().includes(wanted.search));
const suits = (duty) => (!wanted.type || duty.type === wanted.type) && (!wanted.depot || duty.depot === wanted.depot);
const matches = (events) =>
  events.some((event) => suits(event.duty) && (!wanted.route || event.route === wanted.route)) && events.some(mentions);
const shownDuties = () => duties.filter((duty) => matches(duty.events));

function highlight(row) {
  for (const bar of row.bars ?? []) {
    const aside = (wanted.route && bar.event.route !== wanted.route) || !mentions(bar.event);
    bar.classList.toggle("dim", Boolean(bar.event.trip && aside));
  }
}

const charts = [
  gantt(byId("duty-chart"), duties.map((duty) => [duty.id, duty.events]), (at) => card(duties[at])),
  gantt(byId("bus-chart"), blocks, (at) => blockSheet(blocks[at])),
];
charts[0].rows.forEach((row, at) => {
  if (!duties[at].violations.length) return;
  row.classList.add("illegal");
  row.firstChild.title = duties[at].violations.join("\n");
});

function applyFilters() {
  for (const name in wanted) wanted[name] = byId(name).value;
  wanted.search = wanted.search.trim().toLowerCase();
  for (const row of [...charts.flatMap((chart) => chart.rows), ...guide.tBodies[0].rows]) {
    row.hidden = !matches(row.events);
    highlight(row);
  }
  for (const chart of charts) {
    const first = chart.rows.find((row) => !row.hidden);
    for (const row of chart.rows) row.tabIndex = row === first ? 0 : -1;
  }
  byId("shown").value = `${shownDuties().length.toLocaleString("en")} of ${duties.length.toLocaleString("en")} duties`;
}

const choices = { route: (duty) => duty.routes, type: (duty) => duty.type || [], depot: (duty) => duty.depot };
for (const [name, of] of Object.entries(choices)) {
  const values = [...new Set(duties.flatMap(of))].sort(collator.compare);
  byId(name).append(...values.map((value) => new Option(value, value)));
  byId(name).disabled = !values.length;
}
byId("filters").addEventListener("input", applyFilters);
byId("filters").addEventListener("submit", (event) => event.preventDefault());
applyFilters();
