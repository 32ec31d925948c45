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

function guideRow(duty) {
  const open = make("button", "link", duty.id);
  open.addEventListener("click", () => openCard(duty));
  const timed = (show) => (seconds) => {
    const cell = make("td", "", show(seconds));
    cell.dataset.value = seconds;
    return cell;
  };
  const row = make("tr", "",
    ...[open, duty.type, duty.depot].map((cell) => make("td", "", cell)),
    ...[duty.start, duty.end].map(timed(clock)),
    ...[duty.end - duty.start, duty.driving, duty.empty, duty.breaks, duty.paid].map(timed(length)),
    make("td", "", duty.trips.length), make("td", "", duty.routes.join(", ")),
  );
  row.events = duty.events;
  return row;
}

const charts = [gantt(byId("duty-chart"), duties.map((duty) => [duty.id, duty.events])), gantt(byId("bus-chart"), blocks())];
const guide = byId("run-guide");
guide.tBodies[0].append(...duties.map(guideRow));
guide.classList.toggle("untyped", !duties.some((duty) => duty.type));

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
byId("print").addEventListener("click", () => {
  document.body.classList.add("cards-only");
  print();
});
addEventListener("beforeprint", () => {
  if (!document.body.classList.contains("cards-only")) charts.forEach((chart) => chart.rows.forEach(drawBars));
  layOutCards(shownDuties());
});
addEventListener("afterprint", () => document.body.classList.remove("cards-only"));
applyFilters();
