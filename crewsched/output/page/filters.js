import { batteryCharts } from "./batteries.js";
import { blockSheet, card, view } from "./cards.js";
import { blocks, data, duties } from "./day.js";
import { byId, collator } from "./dom.js";
import { Gantt } from "./gantt.js";
import { guide } from "./guide.js";

const wanted = { route: "", type: "", depot: "", search: "" };

const words = (event) => [event.duty.id, event.block, event.trip, event.route, event.from, event.to];
const mentions = (event) => words(event).some((word) => word?.toLowerCase().includes(wanted.search));
const suits = (duty) => (!wanted.type || duty.type === wanted.type) && (!wanted.depot || duty.depot === wanted.depot);
export const matches = (events) =>
  events.some((event) => suits(event.duty) && (!wanted.route || event.route === wanted.route)) && events.some(mentions);
export const shownDuties = () => duties.filter((duty) => matches(duty.events));

function highlight(row) {
  for (const bar of row.bars ?? []) {
    const aside = (wanted.route && bar.event.route !== wanted.route) || !mentions(bar.event);
    bar.classList.toggle("dim", Boolean(bar.event.trip && aside));
  }
}

function chartOf(id, lines, paperOf) {
  const chart = new Gantt(byId(id), data.span, { open: (row) => view(paperOf(row)), decorate: highlight });
  chart.show(lines);
  byId(id).addEventListener("click", (event) => event.target.closest(".row") && chart.open(event.target.closest(".row")));
  return chart;
}

if (data.energy) byId("battery-charts").append(...batteryCharts(data));

export const charts = [
  chartOf("duty-chart", duties.map((duty) => [duty.id, duty.events]), (row) => card(row.events[0].duty)),
  chartOf("bus-chart", blocks, (row) => blockSheet([row.name, row.events])),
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
  for (const chart of charts) chart.letTabReach();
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
