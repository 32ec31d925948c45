// Step 3: opening a scenario for editing, and what the editors of a day and of a week have in common.

import { byId, make } from "../shared/dom.js";
import { DayScreen } from "./day.js";
import { button, clearAlarms, keyed, number, redraw, say, sentence, signed, tile, withProps } from "./parts.js";
import { place } from "./place.js";
import { ask, inTurn, scenarioPath, state } from "./server.js";
import { WeekScreen } from "./week.js";

const MOST_LISTED = 300;
const turn = inTurn();
let session = null;
let opening = "";

// One scenario, as this page last had it from the server. Its `screen` shows the duties or the lines.
class Session {
  constructor(view) {
    this.view = view;
    this.tiles = make("ul", "tiles");
    this.steps = { undo: button("↶ Undo", () => this.edit({ kind: "undo" })), redo: button("↷ Redo", () => this.edit({ kind: "redo" })) };
    [this.tools, this.board, this.panel] = [make("div", "tools", ...Object.values(this.steps)), make("div", "board"), make("aside", "panel")];
    this.last = withProps(make("p", "last"), { role: "status" });
    [this.problems, this.currency, this.first] = [make("section", "problems"), view.currency, view.totals];
    byId("edit").replaceChildren(make("div", "strip", this.tiles, this.last), this.tools, this.board, this.panel);
    this.screen = new (view.kind === "day" ? DayScreen : WeekScreen)(this);
    this.panel.append(this.problems);
    this.take(view);
  }

  cost(value, show = number) {
    return this.currency ? `${show(value, 2)} ${this.currency}` : `${show(value)} min`;
  }

  offers(edit, targets) {
    return ask("POST", `${scenarioPath(this.view.name)}/offers`, { revision: this.view.revision, edit, targets });
  }

  edit(edit) {
    return turn(async () => {
      if (session !== this || this.view[edit.kind] === "") return;
      try {
        const view = await ask("POST", `${scenarioPath(this.view.name)}/edits`, { revision: this.view.revision, edit });
        const change = view.totals.cost - this.view.totals.cost;
        const what = { undo: "undone: ", redo: "done again: " }[edit.kind] ?? "";
        this.last.textContent = `${sentence(what + view.label)}.${Math.abs(change) > 0.005 ? ` Cost ${this.cost(change, signed)}.` : ""}`;
        clearAlarms();
        this.take(view);
      } catch (refusal) {
        if (refusal.isStale) await open(this.view.name);
        else this.screen.take({ ...this.view, duties: [] });
        say(refusal.message, true);
      }
    });
  }

  take(view) {
    this.view = view;
    for (const [kind, control] of Object.entries(this.steps)) {
      withProps(control, { ariaDisabled: String(!view[kind]), title: view[kind] && `${sentence(kind)}: ${view[kind]} (Ctrl+${kind === "undo" ? "Z" : "Y"})` });
    }
    this.showTotals(view.totals);
    this.screen.take(view);
    const listed = view.violations.slice(0, MOST_LISTED).map(([name, text], at) => make("li", "", name ? keyed(`problem ${at}`, button(text, () => this.screen.reveal(name), "link")) : text));
    const more = view.violations.length - listed.length;
    const list = (title, items, ...rest) => (items.length ? [make("h3", "alarm", title), make("ul", "", ...items), ...rest] : []);
    const mend = make("p", "", "Look at the relief points, the depots and the rules under Set up, and solve again. Each trip's reason is in the workbook.");
    redraw(this.problems,
      ...list("Violations", listed, more ? make("p", "", `and ${number(more)} more`) : ""),
      ...list("Work that no legal duty could take", (view.reasons ?? []).map((text) => make("li", "", text)), mend));
  }

  showTotals(totals) {
    const since = (name, unit = 1, places = 0) => (Math.abs(totals[name] - this.first[name]) > 0.005 ? ` (${signed((totals[name] - this.first[name]) / unit, places)})` : "");
    const counted = "drivers" in totals ? "drivers" : "duties";
    this.tiles.replaceChildren(
      tile(number(totals[counted]), `${counted}${since(counted)}`), totals.bound ? tile(number(totals.bound), "at least are needed") : "",
      tile(number(totals.paid_s / 3600, 1), `paid hours${since("paid_s", 3600, 1)}`), tile(this.cost(totals.cost), `cost${since("cost")}`),
      tile(number(totals.violations), totals.violations === 1 ? "violation" : "violations", totals.violations > 0),
      totals.uncovered ? tile(number(totals.uncovered), `${totals.uncovered === 1 ? "trip has" : "trips have"} no driver`, true) : "",
      totals.exceptions ? tile(number(totals.exceptions), "against good practice") : "");
  }
}

async function open(name) {
  opening = name;
  if (session?.view.name !== name) byId("edit").replaceChildren(make("p", "busy", `Opening ${name}…`));
  const found = await ask("GET", scenarioPath(name)).catch((refusal) => refusal);
  if (opening !== name) return;
  const scrolled = session?.view.name === name ? [...byId("edit").querySelectorAll(".gantt, .scroll")].map((each) => each.scrollTop) : [];
  session = null;
  if (found instanceof Error) return byId("edit").replaceChildren(make("p", "note alarm", found.message, " ", button("Try again", () => open(name), "link")));
  // A chart takes its size as it is made, so one that comes while another screen shows must be asked for again.
  if (place.step === "edit") session = new Session(found);
  byId("edit").querySelectorAll(".gantt, .scroll").forEach((each, at) => (each.scrollTop = scrolled[at] ?? 0));
  opening = "";
}

export async function show() {
  const scenario = state.scenarios.find((each) => each.name === place.scenario);
  if (!scenario) {
    [session, opening] = [null, ""];
    return byId("edit").replaceChildren(make("p", "empty", "There is nothing to edit yet. Solve a day, or drop in today's run cut under Set up."));
  }
  const isBehind = state.isSettled && session && ![null, session.view.revision].includes(scenario.revision);
  if (opening !== scenario.name && (session?.view.name !== scenario.name || opening || isBehind)) await open(scenario.name);
}

addEventListener("keydown", (event) => {
  if (!session || place.step !== "edit" || document.querySelector("dialog[open]") || event.target.matches("input:not([type=checkbox], [type=radio])")) return;
  const key = event.key.toLowerCase();
  if (event.ctrlKey || event.metaKey) {
    if (key !== "z" && key !== "y") return;
    session.edit({ kind: key === "y" || event.shiftKey ? "redo" : "undo" });
  } else if (event.altKey || event.target.matches("select") || !session.screen.press(key, event)) return;
  event.preventDefault();
}, { capture: true });
