// The day editor's side panel: the chosen duty, the keys, and optimising around locked duties.

import { make } from "../shared/dom.js";
import { clock, length } from "../shared/schedule.js";
import { button, checkbox, counted, freeName, keyed, labelled, question, select, trying, withProps } from "./parts.js";
import { go } from "./place.js";
import { state } from "./server.js";
import { search } from "./solve.js";

const KEYS = [
  ["Arrows", "From trip to trip, and row to row"], ["Space", "Pick up. With Shift, up to here too"], ["O", "Go to the next duty that is lit"],
  ["Enter", "Drop it here. With nothing held, show the card"], ["N", "Drop it on a new duty"], ["Delete", "Leave it with no driver"], ["Esc", "Put it down"],
  ["T, P, E", "Pick up a trip, a piece or an end"], ["C", "Cut the piece before this trip"], ["L", "Lock or unlock"], ["+, −", "Zoom"], ["Ctrl+Z, Y", "Undo, redo"],
];
const LEGEND = [["trip", "trip"], ["empty", "empty run"], ["travel", "travel"], ["break", "break"], ["sign", "signing"], ["relief", "relief"]];

export const pairs = (rows) => make("dl", "", ...rows.flatMap(([name, value]) => [make("dt", "", name), make("dd", "", value)]));

export function detailsOf(duty, screen) {
  const { session, types, bases } = screen;
  const isLocked = screen.duties.locked.has(duty.id);
  const reassign = (change) => session.edit({ kind: "reassign", name: duty.id, base: duty.base, duty_type: duty.type, ...change });
  const chooser = (title, options, value, key) => {
    const control = withProps(select(options, value, (own) => reassign({ [key]: own })), { disabled: isLocked });
    return options.length > 1 ? labelled(title, keyed(key, control)) : "";
  };
  const facts = [
    ["Sign on", clock(duty.start)], ["Sign off", clock(duty.end)], ["Spread", length(duty.spread)], ["Driving", length(duty.driving)],
    ["Breaks", length(duty.breaks)], ["Split", length(duty.split)], ["Paid", length(duty.paid)], ["Cost", session.cost(duty.cost)],
  ];
  const lock = make("label", "", keyed("lock", checkbox(isLocked, (isOn) => screen.lock([duty.id], isOn))), " Locked");
  const paper = keyed("card", button("Card", () => screen.showPaperOf(screen.rowOf(duty.id)), "link"));
  return [
    make("h3", "line-up", `Duty ${duty.id}`, lock, paper), withProps(pairs(facts), { className: "figures" }),
    make("p", "line-up", chooser("Type", types.map((name) => [name, name]), duty.type, "duty_type"), chooser("Depot", bases, duty.base, "base")),
    ...duty.violations.map((text) => make("p", "alarm", `✕ ${text}`)),
    ...duty.bends.map(([name, detail]) => make("p", "warning", `Exception to ${name}: ${detail}`)),
  ];
}

export function helpFor(hasChosen) {
  const start = "Drag a piece to another duty. Those that could take it light up, with the change in cost. Click a duty's name for its figures.";
  return make("div", "help",
    hasChosen ? "" : make("p", "", start),
    make("p", "legend", ...LEGEND.map(([style, text]) => make("span", "", make("i", style), ` ${text} `))),
    make("details", "", keyed("keys", make("summary", "", "Keys")), pairs(KEYS)));
}

export async function optimiseTheRest(screen) {
  const [{ name }, locked] = [screen.session.view, screen.duties.locked.size];
  const kept = locked ? `The ${counted(locked, "locked duty", "locked duties")} will stay, and the others are cut again.` : "No duty is locked, so all are cut again.";
  const fields = [["Name", { value: freeName(name, state.scenarios) }], ["Time limit in seconds", { type: "number", value: 30, min: 0 }]];
  const given = await question("Optimise the rest", `${kept} The result is a new scenario, under this one's rules.`, "Optimise", fields);
  if (given) await trying(() => search({ kind: "rest", name: given[0], time_limit: Number(given[1]), scenarios: [name] }).then(() => go("solve")), "Starting");
}

export function lockingAll(screen) {
  const shown = () => screen.charts[0].rows.filter((row) => !row.hidden).map((row) => row.events[0].duty.id).filter(Boolean);
  return make("p", "line-up", "All that are shown:", keyed("lock all", button("lock", () => screen.lock(shown(), true), "link")), keyed("unlock all", button("unlock", () => screen.lock(shown(), false), "link")));
}
