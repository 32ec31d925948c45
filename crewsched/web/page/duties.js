// A day's duties as the editor knows them, and which of their tasks belong together.

import { blocksOf, dutyOf, eventOf, isDriving } from "../shared/schedule.js";

export const OPEN = "";

// Tasks that overlap go in the upper and the lower half of their row, so that each can be picked up.
function setApart(bars) {
  if (bars.every((bar, at) => !at || bars[at - 1].end <= bar.start)) return bars;
  const last = { upper: null, lower: null };
  for (const bar of bars) {
    const free = Object.keys(last).filter((half) => !last[half] || last[half].end <= bar.start);
    bar.half = free.find((half) => last[half]?.stay === bar.task) ?? free[0] ?? "lower";
    last[bar.half] = bar;
  }
  return bars;
}

export class Duties {
  constructor(view) {
    this.day = { ...view, uncovered: [] };
    this.onBlocks = view.on_blocks;
    this.tasks = view.tasks.map((row, task) => {
      const [stay, canJoin, canLeave] = row.slice(8);
      return { ...eventOf(row.slice(0, 8), view), task, stay, canJoin, canLeave };
    });
    this.byName = new Map();
    this.order = [];
    this.open = { id: OPEN, tasks: [], bars: [] };
  }

  // A new duty stands below the one that it came from.
  take(view) {
    Object.assign(this.day, { stops: view.stops, routes: view.routes, headsigns: view.headsigns, draft: view.totals.violations > 0 });
    let after = -1;
    for (const [name, own] of view.duties) {
      const at = this.order.indexOf(name);
      if (own) this.byName.set(name, this.duty(own));
      else this.byName.delete(name);
      if (at < 0) this.order.splice(after < 0 ? this.order.length : after + 1, 0, name);
      after = at < 0 && after < 0 ? -1 : this.order.indexOf(name);
    }
    [this.locked, this.cuts] = [new Set(view.locked), new Set(view.cuts)];
    if (view.open.join() !== this.open.tasks.join()) {
      this.open = { id: OPEN, tasks: view.open };
      this.open.bars = this.barsOf(this.open);
    }
    for (const [name, bus] of view.buses ?? []) {
      const duty = this.byName.get(name);
      for (const event of [...duty.events, ...duty.bars].filter(isDriving)) event.block = bus;
    }
  }

  // The chart has a bar for each task, where a card has one row for all the parts of a trip.
  duty({ row, tasks, base, cost }) {
    const duty = Object.assign(dutyOf(row, this.day), { tasks, base, cost });
    const between = duty.events.filter((event) => !(event.trip || (this.onBlocks && isDriving(event))));
    duty.bars = [...between, ...setApart(this.barsOf(duty))].sort((a, b) => a.start - b.start || a.end - b.end);
    return duty;
  }

  barsOf(duty) {
    return duty.tasks.map((task) => ({ ...this.tasks[task], duty }));
  }

  // Duties that are gone keep their place in the order, for an undo.
  get all() {
    return this.order.map((name) => this.byName.get(name)).filter(Boolean);
  }

  // Open work is packed into as few rows as it can be, with each bus's tasks together.
  get lines() {
    const lanes = [];
    for (const piece of this.piecesOf(this.open)) {
      const bars = piece.map((task) => this.open.bars[this.open.tasks.indexOf(task)]);
      const lane = lanes.find((each) => each.at(-1).end <= bars[0].start) ?? lanes[lanes.push([]) - 1];
      lane.push(...bars);
    }
    return [...lanes.map((bars, at) => [`No driver${" ".repeat(at + 1)}`, bars]), ...this.all.map((duty) => [duty.id, duty.bars])];
  }

  get buses() {
    return blocksOf([...this.all, ...(this.onBlocks ? [this.open] : [])].flatMap((duty) => duty.bars));
  }

  // With who relieves whom, for the cards and the sheets.
  get blocksOnPaper() {
    return blocksOf(this.all.flatMap((duty) => duty.events));
  }

  // The stretches on one bus, as far as they are not cut. A driver who keeps the bus has one.
  piecesOf(duty) {
    const [pieces, goesOn] = [[], new Map()];
    for (const task of duty.tasks) {
      const before = this.onBlocks || duty === this.open ? goesOn.get(task) : pieces.at(-1);
      const piece = before && !this.cuts.has(task) ? before : pieces[pieces.push([]) - 1];
      piece.push(task);
      goesOn.set(this.tasks[task].stay, piece);
    }
    return pieces;
  }

  // What is picked up with a task: its "piece", the "end" of its duty, or its "trip". A trip brings its own empty
  // runs, and all that lies before the next relief point on either side.
  around({ duty, task }, unit) {
    const piece = this.piecesOf(duty).find((each) => each.includes(task));
    if (unit === "piece") return piece;
    const own = piece.map((each) => this.tasks[each]);
    const isTrip = this.tasks[task].kind === "trip";
    const clings = (one, other) => !other.canJoin || (isTrip && (one.kind === "pull_out" || ["deadhead", "pull_in"].includes(other.kind)));
    let [first, last] = [piece.indexOf(task), piece.indexOf(task)];
    while (first > 0 && clings(own[first - 1], own[first])) first--;
    while (last < own.length - 1 && clings(own[last], own[last + 1])) last++;
    return unit === "end" && duty !== this.open ? duty.tasks.filter((each) => each >= piece[first]) : piece.slice(first, last + 1);
  }
}
