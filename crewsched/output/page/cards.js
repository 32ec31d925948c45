import { byId, make } from "./dom.js";
import { hideTip } from "./gantt.js";
import { chargesIn, clock, gapsIn, inMinutes, length, routesOf } from "./schedule.js";

const line = (className, ...children) => {
  const cell = make("td", "", ...children);
  cell.colSpan = 9;
  return make("tr", className, cell);
};

// A row for an event, with any further cells, and under it a trip's headsign and timing points.
function eventRows(event, ...more) {
  const stands = event.style === "sign" || event.style === "break";
  const what = event.trip ? make("b", "", event.route) : event.style === "break" ? `${event.label}, ${inMinutes(event)}` : event.label;
  const ends = event.kind === "sign_off" ? Math.ceil(event.end / 60) * 60 : event.end;
  const cells = [clock(event.start), what, event.from, stands ? "" : event.to, clock(ends), ...more];
  const group = make("tbody", `is-${event.style}`, make("tr", "", ...cells.map((cell) => make("td", "", cell))));
  const notes = (event.calls ?? []).map(([stop, time]) => make("span", "", `${clock(time)} ${event.duty.day.stops[stop]}`));
  if (event.headsign) notes.unshift(make("span", "headsign", `Sign: ${event.headsign}`));
  if (notes.length) {
    const row = line("via", ...notes);
    row.prepend(make("td"));
    group.append(row);
  }
  return group;
}

// The name is in the table's head, so that it repeats on a second page.
function paper(day, title, about, facts, titles, groups) {
  const name = day.draft ? `DRAFT · ${title}` : title;
  const head = make("thead", "", line("printed", `${name} · ${day.date}`), make("tr", "", ...titles.map((each) => make("th", "", each))));
  return make("article", "card",
    make("h2", "", name),
    make("p", "", [day.date, ...about].filter(Boolean).join(" · ")),
    make("ul", "facts", ...facts.map(([fact, value]) => make("li", "", `${fact} `, make("b", "", value)))),
    make("table", "", head, ...groups),
  );
}

function cardRows(event) {
  const rows = eventRows(event);
  const number = event.duty.pieces.findIndex((piece) => piece[0] === event) + 1;
  if (number) {
    const relief = event.relieves ? ` · Take over from ${event.relieves.id}` : "";
    const gap = gapsIn(event.block, event.duty.day).findLast((each) => each.start < event.start);
    if (gap) rows.prepend(line("alarm", `This bus may not be here. ${gap.text}`));
    rows.prepend(line("piece", `Piece ${number} · Block ${event.block}${relief}`));
  }
  const charge = chargesIn(event.block, event.duty.day).find((each) => each.start >= event.end && each.start < event.nextStart);
  if (charge) rows.append(line("hand-over", charge.text));
  if (event.relievedBy) {
    const later = event.leavesAgain - event.end > 600 ? `, who leaves with it at ${clock(event.leavesAgain)}` : "";
    rows.append(line("hand-over", `Hand over to ${event.relievedBy.id}${later}`));
  }
  return rows;
}

// A layover shows as the gap between two rows, but the driver must be told when to stay with a bus.
export function card(duty) {
  const minds = (event, at) => event.kind === "layover" && event.block && duty.events[at + 1].block !== event.block;
  const events = duty.events
    .map((event, at) => (minds(event, at) ? { ...event, kind: "mind", label: "Stay with bus" } : event))
    .filter((event) => event.kind !== "layover" && (event.end > event.start || event.style !== "travel"));
  const facts = [
    ["Sign on", clock(duty.start)], ["Sign off", clock(duty.end)], ["Spread", length(duty.spread)],
    ["Driving", length(duty.driving)], ["Breaks", length(duty.breaks)],
    ...(duty.split ? [["Split", length(duty.split)]] : []), ["Paid", length(duty.paid)],
  ];
  const about = [duty.depot, duty.type, ...duty.bends.map(([, detail]) => `Exception: ${detail}`)];
  const faults = duty.violations.map((text) => make("tbody", "", line("alarm", `Breaks ${text}`)));
  return paper(duty.day, `Duty ${duty.id}`, about, facts, ["Leave", "Route", "From", "To", "Arrive"], [...faults, ...events.map(cardRows)]);
}

export function blockSheet([name, events]) {
  const day = events[0].duty.day;
  const groups = events.map((event) => {
    const rows = eventRows(event, cardLink(event.duty));
    if (event.relieves) rows.prepend(line("piece", `${event.duty.id} takes over from ${event.relieves.id}`));
    return [event.start, rows];
  });
  groups.push(...gapsIn(name, day).map((gap) => [gap.start, make("tbody", "", line("alarm", gap.text))]));
  groups.push(...chargesIn(name, day).map((charge) => [charge.start, make("tbody", "is-break", line("", charge.text))]));
  const facts = [
    ["Out", clock(events[0].start)], ["In", clock(events.at(-1).end)],
    ["Routes", routesOf(events).join(", ")],
    ["Duties", [...new Set(events.map((event) => event.duty.id))].join(", ")],
  ];
  return paper(day, `Block ${name}`, [], facts, ["Leave", "Route", "From", "To", "Arrive", "Duty"], groups.sort(([a], [b]) => a - b).map(([, rows]) => rows));
}

export function view(article) {
  hideTip();
  byId("viewer").lastChild.replaceChildren(article);
  if (!byId("viewer").open) byId("viewer").showModal();
  byId("viewer").scrollTop = 0;
}

export function cardLink(duty) {
  const open = make("button", "link", duty.id);
  open.addEventListener("click", () => view(card(duty)));
  return open;
}
