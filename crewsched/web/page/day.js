// The editor of a day: linked charts of its duties and its buses.

import { batteryCharts } from "../shared/batteries.js";
import { blockSheet, card, view as showPaper } from "../shared/cards.js";
import { make } from "../shared/dom.js";
import { Gantt, hideTip } from "../shared/gantt.js";
import { clock } from "../shared/schedule.js";
import { detailsOf, helpFor, lockingAll, optimiseTheRest } from "./details.js";
import { asTarget, drag } from "./dragging.js";
import { Duties, OPEN } from "./duties.js";
import { Holding } from "./holding.js";
import { button, checkbox, counted, redraw, say, withProps } from "./parts.js";

const UNITS = [["trip", "Trip", "t"], ["piece", "Piece", "p"], ["end", "End, to swap", "e"]];
const NEW = null;
const MOST_ZOOM = 8;

export class DayScreen {
  constructor(session) {
    const { view } = session;
    Object.assign(this, { session, duties: new Duties(view), types: view.types, bases: view.bases, zoom: 1 });
    Object.assign(this, { unit: view.on_blocks ? "piece" : "trip", current: null, picked: new Set(), wanted: "", onlyFaults: false });
    this.holding = new Holding(session, ["duty", "duties"], () => this.paint(), (name) => this.duties.locked.has(name));
    this.details = make("section", "details");
    session.tools.append(...this.tools());
    session.panel.append(this.holding.element, this.details);
    const frames = ["Duties", "Buses"].map((title) => withProps(make("div", `gantt of-${title.toLowerCase()}`), { role: "group", ariaLabel: title }));
    session.board.append(frames[0], frames[1]);
    this.charts = frames.map((frame) => this.chartIn(frame));
  }

  tools() {
    this.units = UNITS.map(([unit, , key]) => {
      const input = withProps(make("input"), { type: "radio", name: "unit", value: unit, checked: unit === this.unit, key });
      input.addEventListener("change", () => this.choose(unit));
      return input;
    });
    const search = withProps(make("input"), { type: "search", placeholder: "duty, bus, route or stop", ariaLabel: "Search" });
    search.addEventListener("input", () => this.narrow({ wanted: search.value.trim().toLowerCase() }));
    const zoom = (text, factor, ariaLabel) => withProps(button(text, () => this.magnify(factor)), { ariaLabel, title: ariaLabel });
    return [
      make("span", "", "Pick up a ", make("span", "switch", ...UNITS.map(([, text], at) => make("label", "", this.units[at], text)))),
      withProps(button("✂ Cut", () => this.cut()), { title: "Cut the piece in two before the chosen trip, or join it again (C)" }),
      search, make("label", "", checkbox(false, (isOn) => this.narrow({ onlyFaults: isOn })), " Only violations"),
      make("span", "switch", zoom("−", 0.5, "Zoom out"), zoom("+", 2, "Zoom in")),
      this.duties.day.energy ? button("Batteries", () => showPaper(make("article", "batteries", make("h2", "", "Batteries"), ...batteryCharts(this.duties.day)))) : "",
      button("Optimise the rest…", () => optimiseTheRest(this), "primary last-tool"),
    ];
  }

  chartIn(frame) {
    const chart = new Gantt(frame, this.duties.day.span, {
      open: (row) => this.showPaperOf(row),
      decorate: (row) => this.paintBars(row),
      point: (bar) => this.pointAt(bar),
    });
    chart.hours.previousSibling.textContent = frame.ariaLabel;
    new ResizeObserver(() => chart.refit()).observe(chart.hours);
    frame.addEventListener("pointerdown", (event) => event.button === 0 && this.pressOn(event, chart));
    frame.addEventListener("dblclick", (event) => event.target.closest(".row") && chart.open(event.target.closest(".row")));
    frame.addEventListener("scroll", () => {
      for (const other of this.charts) if (other.element.scrollLeft !== frame.scrollLeft) other.element.scrollLeft = frame.scrollLeft;
    });
    return chart;
  }

  // The keyboard stays on its duty or bus, or else goes to the one that the edit changed last.
  take(view) {
    const [focused, chart] = [document.activeElement, this.charts.find((each) => each.element.contains(document.activeElement))];
    const wasInPanel = this.holding.element.contains(focused);
    this.duties.take(view);
    this.charts[0].show(this.duties.lines);
    this.charts[1].show(this.duties.buses);
    const changed = view.tasks ? [] : view.duties.map(([name]) => this.duties.byName.get(name)).filter(Boolean);
    const duty = changed.findLast((each) => each.violations.length) ?? changed.at(-1) ?? this.duties.byName.get(this.current?.duty.id);
    this.current = duty ? (duty.bars.find((bar) => bar.task !== undefined && bar.task === this.current?.task) ?? { duty }) : null;
    this.holding.putDown();
    this.narrow({});
    if (changed.length) this.rowOf(duty.id).scrollIntoView({ block: "nearest" });
    const same = chart === this.charts[1] && chart.rows.find((row) => row.name === focused.name);
    if (chart || wasInPanel) (same || this.rowOf(duty?.id) || this.charts[0].rows[0])?.focus({ preventScroll: true });
    this.draw();
  }

  draw() {
    redraw(this.details, ...(this.current?.duty.id ? detailsOf(this.current.duty, this) : []), lockingAll(this), helpFor(Boolean(this.current)));
    this.paint();
  }

  rowOf(name) {
    return this.charts[0].rows.find((row) => row.events[0].duty.id === name);
  }

  paint() {
    const { edit } = this.holding;
    this.picked = new Set(edit?.tasks);
    for (const row of this.charts?.[0].rows ?? []) {
      const { duty } = row.events[0];
      asTarget(row, duty.id);
      this.holding.light(row, duty.id);
      const marks = { illegal: duty.id === OPEN || duty.violations.length > 0, locked: this.duties.locked.has(duty.id), chosen: duty.id !== OPEN && duty === this.current?.duty };
      for (const [name, isOn] of Object.entries(marks)) row.classList.toggle(name, isOn);
    }
    for (const row of this.charts?.flatMap((chart) => chart.rows) ?? []) this.paintBars(row);
  }

  paintBars(row) {
    for (const bar of row.bars ?? []) {
      const { task, duty } = bar.event;
      const marks = (this.picked.has(task) && duty.id === this.holding.edit.source) + 2 * this.duties.cuts.has(task) + 4 * (duty === this.current?.duty);
      if (marks === bar.marks) continue;
      bar.marks = marks;
      ["picked", "cut", "linked"].forEach((name, at) => bar.classList.toggle(name, Boolean(marks & (1 << at))));
      bar.classList.toggle("open", duty.id === OPEN);
      bar.classList.toggle("task", task !== undefined);
      if (bar.event.half) bar.classList.add(bar.event.half);
    }
  }

  narrow(choice) {
    Object.assign(this, choice);
    const isRoute = this.duties.day.routes.some(([name]) => name.toLowerCase() === this.wanted);
    const isWanted = (word = "") => (isRoute ? word.toLowerCase() === this.wanted : word.toLowerCase().includes(this.wanted));
    const mentions = (event) => [event.duty.id, event.block, event.trip, event.route, event.from, event.to].some(isWanted);
    const isAtFault = ({ duty }) => duty.id === OPEN || duty.violations.length > 0;
    for (const chart of this.charts) {
      for (const row of chart.rows) row.hidden = (this.wanted !== "" && !row.events.some(mentions)) || (this.onlyFaults && !row.events.some(isAtFault));
      chart.letTabReach(chart.rows.find((row) => !row.tabIndex && !row.hidden));
    }
  }

  magnify(factor) {
    const frame = this.charts[0].element;
    const middle = (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth;
    this.zoom = Math.max(1, Math.min(MOST_ZOOM, this.zoom * factor));
    this.session.board.style.setProperty("--zoom", this.zoom);
    this.session.board.classList.toggle("zoomed", this.zoom > 1);
    const share = this.current?.start === undefined ? middle : (this.current.start - this.charts[0].start) / (this.charts[0].end - this.charts[0].start);
    frame.scrollLeft = share * frame.scrollWidth - frame.clientWidth / 2;
  }

  // The other chart scrolls to the same work.
  pointAt(bar, event = bar.event) {
    const isSameDuty = event.duty === this.current?.duty;
    this.current = event;
    const isOnBuses = this.charts[1].element.contains(bar);
    const other = isOnBuses ? this.rowOf(event.duty.id) : this.charts[1].rows.find((row) => row.name === event.block);
    if (other && !other.hidden) scrollTo(other);
    if (this.zoom > 1 && bar.event) bar.scrollIntoView({ block: "nearest", inline: "nearest" });
    if (!isSameDuty) this.draw();
  }

  reveal(name) {
    const row = this.rowOf(name);
    if (!row) return;
    row.hidden = false;
    row.focus();
    this.pointAt(row, { duty: row.events[0].duty });
  }

  pressOn(press, chart) {
    const [row, { event }] = [press.target.closest(".row"), press.target];
    if (!row) return;
    chart.time = event?.start ?? chart.time;
    row.at = row.bars.indexOf(press.target);
    this.pointAt(event ? press.target : row, event ?? { duty: row.events[0].duty });
    if (event?.task === undefined) return this.holding.putDown();
    const isHeld = this.picked.has(event.task) && this.holding.edit.source === event.duty.id;
    if (!isHeld && !this.pickUp(press.shiftKey)) return;
    hideTip();
    drag(press, this.charts[0].element, (target) => this.holding.verdict(target), (target) => this.holding.drop(target));
  }

  choose(unit) {
    this.unit = unit;
    for (const input of this.units) input.checked = input.value === unit;
    if (this.holding.edit && this.current?.duty.id === this.holding.edit.source) this.pickUp(false);
    else this.holding.putDown();
  }

  // What is at the current bar or, if it `extends`, all from what is held up to there.
  pickUp(extending) {
    const { current, holding } = this;
    if (current?.task === undefined) return say("Choose a trip first.");
    if (this.duties.locked.has(current.duty.id)) return holding.putDown();
    let tasks = this.duties.around(current, this.unit);
    if (extending && holding.edit?.source === current.duty.id) {
      const both = [...tasks, ...holding.edit.tasks];
      tasks = current.duty.tasks.filter((task) => (current.duty.id === OPEN ? both.includes(task) : task >= Math.min(...both) && task <= Math.max(...both)));
    }
    const own = tasks.map((task) => this.duties.tasks[task]);
    const trips = new Set(own.filter((task) => task.trip).map((task) => `${task.trip} ${this.duties.onBlocks ? "" : task.start}`)).size;
    const swaps = this.unit === "end" && current.duty.id !== OPEN;
    const what = swaps ? "The end" : trips ? counted(trips, "trip") : own[0].label;
    const words = `${what} of ${current.duty.id || "the open work"}, ${clock(own[0].start)} to ${clock(own.at(-1).end)}`;
    const extras = new Map([[NEW, "A new duty"], ...(current.duty.id === OPEN ? [] : [[OPEN, "No driver"]])]);
    holding.pickUp({ kind: "move", source: current.duty.id, tasks, swaps }, words, extras, this.charts[0].rows);
    return true;
  }

  cut() {
    const { current } = this;
    if (current?.task === undefined) return say("Choose the trip that the second piece is to start with, and then cut.");
    const isFirst = this.duties.piecesOf(current.duty).some((piece) => piece[0] === current.task);
    if (isFirst && !this.duties.cuts.has(current.task)) return say("A piece starts there already. Choose a later trip of it.");
    this.session.edit({ kind: "cut", task: current.task });
  }

  lock(names, isLocked) {
    if (names.length) this.session.edit({ kind: "lock", names, is_locked: isLocked });
  }

  showPaperOf(row) {
    const [blocks, { duty }] = [this.duties.blocksOnPaper, row.events[0]];
    const block = this.charts[1].element.contains(row) && blocks.find(([name]) => name === row.name);
    if (block || duty.id !== OPEN) showPaper(block ? blockSheet(block) : card(duty));
  }

  // Says whether the key meant anything.
  press(key, event) {
    const [{ holding }, row, duty] = [this, event.target.closest(".row"), this.current?.duty];
    const unit = this.units.find((input) => input.key === key);
    if (unit) this.choose(unit.value);
    else if (key === "c") this.cut();
    else if (key === "l" && duty?.id) this.lock([duty.id], !this.duties.locked.has(duty.id));
    else if (key === "+" || key === "=" || key === "-") this.magnify(key === "-" ? 0.5 : 2);
    else if (key === " " && row) this.duties.locked.has(duty?.id) ? say(`${duty.id} is locked. Press L to unlock it.`) : this.pickUp(event.shiftKey);
    else if (!holding.edit) return false;
    else if (key === "escape") holding.putDown();
    else if (key === "enter" && row) holding.drop(duty.id);
    else if (key === "n") holding.drop(NEW);
    else if (key === "delete" || key === "backspace") holding.drop(OPEN);
    else if (key === "o" && holding.lit.length) this.reveal(holding.lit.at((holding.lit.indexOf(duty?.id) + (event.shiftKey ? -1 : 1)) % holding.lit.length));
    else return false;
    return true;
  }
}

// Only up or down, and only its own chart.
function scrollTo(row) {
  const [frame, box] = [row.parentElement, row.getBoundingClientRect()];
  const { top, height } = frame.getBoundingClientRect();
  if (box.top < top + 24 || box.bottom > top + frame.clientHeight) frame.scrollTop += box.top - top - height / 2;
}
