import { byId, make } from "./dom.js";
import { clock, inMinutes } from "./schedule.js";

export const hideTip = () => (byId("tip").hidden = true);

function showTip(bar) {
  const [event, box, tip] = [bar.event, bar.getBoundingClientRect(), byId("tip")];
  const names = [event.duty.id ? `Duty ${event.duty.id}` : "No driver", event.block && `block ${event.block}`, event.trip && `trip ${event.trip}`];
  tip.replaceChildren(
    make("b", "", event.trip ? `Route ${event.route}` : event.label),
    make("div", "", `${clock(event.start)} to ${clock(event.end)}, ${inMinutes(event)}`),
    make("div", "", event.from === event.to ? event.from : `${event.from} → ${event.to}`),
    make("small", "", names.filter(Boolean).join(", ")),
  );
  tip.hidden = false;
  const below = box.bottom + 8 + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(4, Math.min(box.left, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${below ? box.bottom + 8 : box.top - tip.offsetHeight - 8}px`;
}

const areSame = (some, others) => some.length === others.length && some.every((each, at) => each === others[at]);

// A row for each line of events. Rows have their bars only while near the view, so that a thousand duties scroll smoothly.
// Enter calls `open` with a row, `decorate` has each row as it is drawn, and `point` each bar that the keys come to.
export class Gantt {
  constructor(element, [start, end], { open, decorate, point = () => {} }) {
    Object.assign(this, { element, start, end, open, decorate, point, rows: [], time: -Infinity });
    this.hours = make("div", "track");
    const every = end - start > 20 * 3600 ? 7200 : 3600;
    for (let time = start; time < end; time += every) this.hours.append(this.place(make("span", "", clock(time)), time, time + every));
    element.style.setProperty("--hour", this.share(3600));
    element.replaceChildren(make("div", "head", make("div", "axis", make("span", "name"), this.hours)));
    this.trackWidth = this.hours.offsetWidth;
    this.watcher = new IntersectionObserver(
      (entries) => entries.forEach((entry) => (entry.isIntersecting ? this.draw(entry.target) : this.clear(entry.target))),
      { root: element, rootMargin: "400px" },
    );
    element.addEventListener("mouseover", (event) => (event.target.event && !event.buttons ? showTip(event.target) : hideTip()));
    for (const name of ["mouseleave", "focusout"]) element.addEventListener(name, hideTip);
    element.addEventListener("keydown", (event) => this.moveFocus(event));
    element.addEventListener("focusin", (event) => this.enter(event.target.closest(".row")));
  }

  share(seconds) {
    return `${(100 * seconds) / (this.end - this.start)}%`;
  }

  place(element, start, end) {
    element.style.left = this.share(start - this.start);
    element.style.width = this.share(end - start);
    return element;
  }

  // Each line is a name and its events. One that is as it was keeps its row.
  show(lines) {
    const [before, isFirst] = [new Map(this.rows.map((row) => [row.name, row])), !this.rows.length];
    const rows = lines.map(([name, events]) => (areSame(before.get(name)?.events ?? [], events) ? before.get(name) : this.row(name, events)));
    const kept = new Set(rows);
    for (const row of this.rows.filter((each) => !kept.has(each))) {
      this.watcher.unobserve(row);
      row.remove();
    }
    rows.reduce((last, row) => (last.nextSibling === row || last.after(row), row), this.element.firstChild);
    this.rows = rows;
    rows.filter((row, at) => (isFirst ? at < 60 : before.get(row.name)?.bars)).forEach((row) => this.draw(row));
  }

  row(name, events) {
    const row = make("div", "row", make("span", "name", name), make("div", "track"));
    Object.assign(row, { name, events, tabIndex: -1, role: "button", ariaLabel: `${name}, ${clock(events[0].start)} to ${clock(events.at(-1).end)}` });
    row.firstChild.title = name;
    this.watcher.observe(row);
    return row;
  }

  draw(row) {
    if (row.bars) return;
    const shown = row.events.filter((event) => event.end > event.start || event.trip);
    row.bars = shown.map((event) => {
      const bar = this.place(make("i", event.style, event.route ?? ""), event.start, event.end);
      bar.event = event;
      if (event.colour) bar.style.backgroundColor = event.colour;
      return bar;
    });
    const takeovers = row.events.filter((event, at) => at && event.duty !== row.events[at - 1].duty);
    row.lastChild.append(...row.bars, ...takeovers.map((event) => this.place(make("i", "relief"), event.start, event.start)));
    this.fitLabels(row);
    this.decorate(row);
  }

  clear(row) {
    if (!row.bars || row === document.activeElement) return;
    row.bars = undefined;
    row.lastChild.replaceChildren();
  }

  // A name that is cut short could be taken for another route's, so it shows whole or not at all.
  fitLabels(row) {
    const pixelsASecond = this.trackWidth / (this.end - this.start);
    for (const bar of row.bars ?? []) {
      const needed = [...(bar.event.route ?? "")].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 10 : 5.9), 1);
      bar.classList.toggle("narrow", needed > (bar.event.end - bar.event.start) * pixelsASecond && needed < 30);
      bar.classList.toggle("long", needed >= 30);
    }
  }

  refit() {
    this.trackWidth = this.hours.offsetWidth;
    this.rows.forEach((row) => this.fitLabels(row));
  }

  // The Tab key comes to one row only.
  letTabReach(row = this.rows.find((each) => !each.hidden)) {
    for (const other of this.rows) if (other === row || !other.tabIndex) other.tabIndex = other === row ? 0 : -1;
  }

  // From row to row, the keys keep to the time that they last chose.
  enter(row) {
    if (!row) return;
    this.letTabReach(row);
    this.draw(row);
    const at = row.bars.findIndex((bar) => bar.event.end > this.time);
    if (row.matches(":focus-visible")) this.select(row, at < 0 ? row.bars.length - 1 : at);
  }

  moveFocus(event) {
    const row = event.target.closest(".row");
    if (!row || event.defaultPrevented) return;
    const rows = this.rows.filter((each) => !each.hidden);
    const at = rows.indexOf(row);
    const next = { ArrowDown: at + 1, ArrowUp: at - 1, PageDown: at + 15, PageUp: at - 15, Home: 0, End: rows.length }[event.key];
    const sideways = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (next !== undefined) rows[Math.max(0, Math.min(rows.length - 1, next))].focus();
    else if (sideways) {
      this.select(row, Math.max(0, Math.min(row.bars.length - 1, (row.at ?? -1) + sideways)));
      this.time = row.bars[row.at].event.start;
    } else if (event.key === "Enter" || event.key === " ") this.open(row);
    else if (event.key === "Escape") hideTip();
    else return;
    event.preventDefault();
  }

  select(row, at) {
    document.querySelector(".gantt .current")?.classList.remove("current");
    row.at = at;
    row.bars[at].classList.add("current");
    this.point(row.bars[at]);
    showTip(row.bars[at]);
  }
}
