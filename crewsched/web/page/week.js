// The editor of a roster: a row for each line, and a column for each day.

import { make } from "../shared/dom.js";
import { clock, length } from "../shared/schedule.js";
import { pairs } from "./details.js";
import { asTarget, drag } from "./dragging.js";
import { Holding } from "./holding.js";
import { keyed, redraw, select, withProps } from "./parts.js";

const OPEN = "";
const KEYS = [
  ["Arrows", "From day to day, and line to line"], ["Space", "Pick up"], ["O", "Go to the next line that is lit"], ["Enter", "Swap with this line"],
  ["Delete", "Leave it open"], ["Esc", "Put it down"], ["Ctrl+Z, Y", "Undo, redo"],
];

export class WeekScreen {
  constructor(session) {
    Object.assign(this, { session, rows: [], at: [0, 0], frame: make("div", "scroll") });
    this.holding = new Holding(session, ["line", "lines"], () => this.paint());
    session.board.append(this.frame);
    const start = "Drag a duty up or down to another line, to swap it with what that has on the day. The lines that could take it light up.";
    session.panel.append(this.holding.element, make("div", "help", make("p", "", start), make("details", "", make("summary", "", "Keys"), pairs(KEYS))));
    this.frame.addEventListener("pointerdown", (press) => {
      const cell = press.target.closest("td");
      if (press.button !== 0 || !cell?.place) return;
      this.at = cell.place;
      if (this.pickUp(cell)) drag(press, this.frame, (target) => this.holding.verdict(target), (target) => this.holding.drop(target));
    });
  }

  take(view) {
    const hadFocus = this.frame.contains(document.activeElement) || this.holding.element.contains(document.activeElement);
    this.view = view;
    this.holding.putDown();
    this.draw();
    if (hadFocus && !document.activeElement.matches("select")) this.moveTo(...this.at);
  }

  draw() {
    const { lines, open, dates, types, violations } = this.view;
    const byDay = dates.map((_, day) => open.filter((shift) => shift[0] === day));
    const lanes = Array.from({ length: Math.max(...byDay.map((own) => own.length)) }, (_, at) => ({ name: OPEN, shifts: byDay.map((own) => own[at]).filter(Boolean) }));
    const broken = new Set(violations.map(([name]) => name));
    this.rows = [...lanes, ...lines].map((line, at) => {
      const retype = (own) => this.session.edit({ kind: "retype", name: line.name, line_type: own });
      const type = line.name ? keyed(`type ${line.name}`, withProps(select(types.map((name) => [name, name]), line.type, retype), { ariaLabel: `Type of ${line.name}` })) : "";
      const cells = dates.map((_, day) => this.cell(line, at, day));
      const row = make("tr", line.name === OPEN || broken.has(line.name) ? "illegal" : "",
        make("th", "name", line.name || "Open"), types.length ? make("td", "", type) : "", ...cells, make("td", "number", line.name ? length(line.paid_s) : ""));
      return withProps(asTarget(row, line.name), { days: cells });
    });
    const titles = [make("th", "", "Line"), types.length ? make("th", "", "Type") : "", ...dates.map((date) => make("th", "", date)), make("th", "number", "Weekly pay")];
    redraw(this.frame, make("table", "week sortable", make("thead", "", make("tr", "", ...titles)), make("tbody", "", ...this.rows)));
    this.at[0] = Math.min(this.at[0], this.rows.length - 1);
    this.rows[this.at[0]].days[this.at[1]].tabIndex = 0;
  }

  cell(line, at, day) {
    const shifts = line.shifts.filter((shift) => shift[0] === day);
    const texts = shifts.flatMap(([, duty, start, end]) => [make("b", "", duty), make("span", "", `${clock(start)}-${clock(end)}`)]);
    const cell = make("td", shifts.length ? "on" : "off", ...(shifts.length ? texts : [line.name && "off"]));
    return withProps(cell, { tabIndex: -1, place: [at, day], source: line.name, duty: shifts[0]?.[1] });
  }

  paint() {
    const { edit } = this.holding;
    for (const row of this.rows) {
      row.days.forEach((cell, day) => {
        this.holding.light(cell, day === edit?.day ? row.target : undefined);
        cell.classList.toggle("picked", day === edit?.day && cell.duty === edit.duty && cell.source === edit.source);
      });
    }
  }

  pickUp({ source, duty, place: [, day] }) {
    if (!duty) return this.holding.putDown();
    const extras = new Map(source === OPEN ? [] : [[OPEN, "Leave it open"]]);
    this.holding.pickUp({ kind: "swap", source, day, duty }, `${duty} on ${this.view.dates[day]}, of ${source || "the open work"}`, extras, this.rows);
    return true;
  }

  moveTo(at, day) {
    this.at = [Math.max(0, Math.min(this.rows.length - 1, at)), Math.max(0, Math.min(6, day))];
    for (const cell of this.frame.querySelectorAll('td[tabindex="0"]')) cell.tabIndex = -1;
    withProps(this.rows[this.at[0]].days[this.at[1]], { tabIndex: 0 }).focus();
  }

  reveal(name) {
    this.moveTo(this.rows.findIndex((row) => row.target === name), this.holding.edit?.day ?? this.at[1]);
  }

  // Says whether the key meant anything.
  press(key, { target: cell, shiftKey }) {
    const { holding } = this;
    const move = { arrowup: [-1, 0], arrowdown: [1, 0], arrowleft: [0, -1], arrowright: [0, 1], pageup: [-10, 0], pagedown: [10, 0] }[key];
    if (move && cell.place) this.moveTo(cell.place[0] + move[0], cell.place[1] + move[1]);
    else if (key === " " && cell.place) this.pickUp(cell);
    else if (!holding.edit) return false;
    else if (key === "escape") holding.putDown();
    else if (key === "enter" && cell.place) holding.drop(cell.source);
    else if (key === "delete" || key === "backspace") holding.drop(OPEN);
    else if (key === "o" && holding.lit.length) this.reveal(holding.lit.at((holding.lit.indexOf(cell.source) + (shiftKey ? -1 : 1)) % holding.lit.length));
    else return false;
    return true;
  }
}
