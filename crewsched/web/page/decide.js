// Step 4: the scenarios, and some of them side by side.

import { byId, make } from "../shared/dom.js";
import { button, checkbox, freeName, keyed, number, question, redraw, say, table, trying, withProps } from "./parts.js";
import { addressOf } from "./place.js";
import { cutZone, sayUnmatched } from "./project.js";
import { ask, refresh, scenarioPath, state } from "./server.js";

const MOST_AT_FIRST = 4;
// In the order in which they were ticked, or null until the user has chosen. The first is the base.
let ticked = null;
let [drawn, compared] = ["", ""];

function chosen() {
  const names = state.scenarios.map((each) => each.name);
  if (ticked) return ticked.filter((name) => names.includes(name));
  const [days, weeks] = [false, true].map((isWeek) => state.scenarios.filter((each) => Boolean(each.week) === isWeek).map((each) => each.name));
  const alike = days.length < 2 && weeks.length > 1 ? weeks : days;
  const base = alike.find((name) => name.startsWith("Today's cut")) ?? alike[0];
  return base ? [base, ...alike.filter((name) => name !== base).slice(1 - MOST_AT_FIRST)] : [];
}

export async function show() {
  const names = chosen();
  const key = JSON.stringify([names, state.scenarios, Boolean(state.project)]);
  if (key !== drawn) {
    drawn = key;
    const titles = ["Compare", "Name", "For", "Result", "Paid hours", ""];
    const none = make("p", "empty", "There is no scenario yet. Solve a day, or drop in today's run cut.");
    redraw(byId("scenario-list"), state.scenarios.length ? table(titles, state.scenarios.map((each) => rowOf(each, names))) : none);
    byId("decide-drop").replaceChildren(state.project ? cutZone() : "");
  }
  const wanted = JSON.stringify(names.map((name) => state.scenarios.find((each) => each.name === name)));
  if (wanted === compared) return;
  compared = wanted;
  if (names.length < 2) return byId("comparison").replaceChildren();
  byId("comparison").replaceChildren(make("p", "busy", "Comparing…"));
  const parts = await ask("POST", "comparison", { names }).then((found) => sideBySide(names, found), (refusal) => [make("p", "note alarm", refusal.message)]);
  if (wanted === compared) byId("comparison").replaceChildren(...parts);
}

function rowOf(scenario, names) {
  const { name } = scenario;
  const tick = (isOn) => {
    ticked = [...names.filter((each) => each !== name), ...(isOn ? [name] : [])];
    show();
  };
  const act = (text, work, title = "") => keyed(`${text} ${name}`, withProps(button(text, () => trying(work).then(refresh), "link"), { title }));
  const under = "Check and cost these duties under the project's rules as they are now, as a new scenario";
  const actions = make("span", "line-up",
    withProps(make("a", "", "Edit"), { href: addressOf("edit", name) }), withProps(make("a", "", "Issue"), { href: addressOf("issue", name) }),
    act("Copy", () => named(name, "copy", "Copy", freeName(`${name} copy`, state.scenarios))),
    act("Rename", () => named(name, "rename", "Rename", name)),
    scenario.week ? "" : act("Check again", () => named(name, "import", "Check again", freeName(name, state.scenarios), `${under}.`), under),
    act("Remove", async () => say((await ask("DELETE", scenarioPath(name))).notes)));
  return [
    keyed(`tick ${name}`, checkbox(names.includes(name), tick, { ariaLabel: `Compare ${name}` })), make("b", "", name),
    make("span", "whole", scenario.week ? `Week from ${scenario.week}` : scenario.date),
    make("span", scenario.status === "draft" ? "alarm" : "", scenario.claim), Math.round(scenario.paid_minutes / 60), actions,
  ];
}

async function named(name, what, action, suggestion, about = "") {
  const given = await question(`${action}: ${name}`, about, action, [["New name", { value: suggestion }]]);
  if (!given || given[0] === name) return;
  const answer = await trying(() => ask("POST", `${scenarioPath(name)}/${what}`, { name: given[0] }), `Making ${given[0]}`);
  say(answer?.notes);
  if (answer?.unmatched) sayUnmatched(answer);
}

function sideBySide(names, { figures, notes, changes }) {
  const titles = names.flatMap((name, at) => [make("th", "number", name), ...(at ? [make("th", "number difference", "difference")] : [])]);
  const cellsOf = (cells) => cells.flatMap(([value, difference], at) => [make("td", "number", value), ...(at ? [make("td", "number difference", difference)] : [])]);
  const groups = figures.map(([group, rows]) => make("tbody", "",
    make("tr", "", withProps(make("th", "", group), { colSpan: 2 * names.length })),
    ...rows.map(([name, cells]) => make("tr", "", make("td", "", name), ...cellsOf(cells)))));
  const lists = changes.map(([name, rows]) => {
    const others = rows.filter(([, , change]) => change !== "same");
    const list = make("div", "scroll", table(["Now", "Was", "Change", "What changes"], others));
    return make("details", "", make("summary", "", `From ${names[0]} to ${name}: ${number(others.length)} of ${number(rows.length)} change`), others.length ? list : "");
  });
  return [
    make("h2", "", `Beside ${names[0]}`), ...notes.map((text) => make("p", "note warning", text)),
    make("div", "wide", make("table", "beside", make("thead", "", make("tr", "", make("td"), ...titles)), ...groups)), make("h2", "", "What changes"), ...lists,
  ];
}
