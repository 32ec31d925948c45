// Step 1: the feed, the day, the buses and the preset. Places and the form of rules have files of their own.

import { byId, make } from "../shared/dom.js";
import { button, checkbox, counted, keyed, question, redraw, table, withProps } from "./parts.js";
import { showPlaces } from "./places.js";
import { catchUp, change, cutZone, dropZone, listOf, project, setKeys, useSample } from "./project.js";
import { showRules } from "./rules.js";
import { state } from "./server.js";

const GOOD_PRACTICE = "good-practice";
const TABLES = {
  travel_times: ["Travel times", "CSV of empty runs: from_stop_id, to_stop_id, minutes. Until then they are estimated. Issue has the estimates to correct."],
  blocks: ["Blocks", "CSV with trip_id and block_id, in place of the feed's."],
};
let drawn = -1;

export async function show() {
  await catchUp();
  if (drawn === project.drawn || !project.choices) return;
  drawn = project.drawn;
  const { view, feed } = project;
  byId("folder").textContent = state.folder;
  [byId("welcome").hidden, byId("project").hidden] = [Boolean(view.revision), !view.revision];
  if (!view.revision) return redraw(byId("first-feed"), dropZone("feed", "Your GTFS feed", `A zip of up to ${project.choices.largest_upload_mb} MB.`));
  const error = view.error || feed?.error;
  withProps(byId("project-error"), { hidden: !error, textContent: error });
  document.querySelector("#project .halves").hidden = byId("rule-section").hidden = !feed;
  showFiles();
  if (!feed) return;
  showDay(feed);
  showPreset(view);
  showPlaces();
  showRules();
}

function showDay(feed) {
  byId("about-day").textContent = [feed.name, feed.about].filter(Boolean).join(", ");
  const kinds = feed.days.map((kind, at) => {
    const use = keyed(`day-${at}`, button(kind.days, () => setKeys({ date: kind.first, week: "" }), "link"));
    return [use, kind.first === kind.last ? kind.first : `${kind.first} to ${kind.last}`, kind.dates, kind.trips];
  });
  redraw(byId("kinds-of-day"), make("div", "scroll short", table(["Kind of day", "Runs", "Dates", "Trips"], kinds)));
  if (document.activeElement !== byId("date")) byId("date").value = feed.date;
  byId("all-modes").checked = listOf("route_types").includes("all");
  const chosen = new Set(feed.chosen_routes);
  showChoice("operators", "agency", feed.operators, "agency_id", ["name", "routes", "trips"], (row) => isAmong("agency", row.agency_id, row.name));
  // A route that does not run today stays in, if its like are.
  const modes = new Set(feed.routes.filter((row) => chosen.has(row.route_id)).map((row) => row.mode));
  const isChosen = (row) => (row.trips ? chosen.has(row.route_id) : modes.has(row.mode) && isAmong("routes", row.route_id, row["short name"]));
  showChoice("routes", "routes", feed.routes, "route_id", ["short name", "long name", "mode", "trips"], isChosen);
  const faults = byId("faults");
  faults.firstChild.textContent = feed.faults.length ? `${counted(feed.faults.length, "warning")} about the feed` : "No warnings about the feed";
  faults.classList.toggle("warns", feed.faults.length > 0);
  faults.lastChild.replaceChildren(...[...feed.faults, ...(feed.notes ?? [])].map((text) => make("li", "", text)));
  byId("about-blocks").textContent = feed.blocks;
  const vehicles = project.view.vehicles ?? project.view.keys.vehicles;
  for (const input of byId("vehicles").elements) input.checked = input.value === vehicles;
}

const isAmong = (key, ...names) => !listOf(key).length || listOf(key).some((each) => names.includes(each));

function showChoice(id, key, rows, idColumn, columns, isChosen) {
  const chosen = new Set(rows.filter(isChosen).map((row) => row[idColumn]));
  const toggle = (name) => (isOn) => {
    chosen[isOn ? "add" : "delete"](name);
    setKeys({ [key]: [...chosen] });
  };
  const cells = rows.map((row) => {
    const box = checkbox(chosen.has(row[idColumn]), toggle(row[idColumn]), { ariaLabel: row[columns[0]] || row[idColumn] });
    const only = button("only", () => setKeys({ [key]: [row[idColumn]] }), "link");
    return [keyed(`take-${row[idColumn]}`, box), ...columns.map((name) => row[name]), keyed(`only-${row[idColumn]}`, only)];
  });
  byId(id).firstChild.textContent = `${chosen.size} of ${counted(rows.length, id.slice(0, -1))}`;
  const all = keyed("all", button("all", () => setKeys({ [key]: "" }), "link"));
  redraw(byId(id).lastChild, table([all, ...columns.map((name) => name[0].toUpperCase() + name.slice(1)), ""], cells));
}

const lawsOf = (view) => view.presets.filter((name) => name !== GOOD_PRACTICE);

function showPreset(view) {
  const [laws, presets] = [lawsOf(view), project.choices.presets];
  const none = view.presets.length ? "No law yet: nine hours" : "The project's own rules";
  const names = [...new Set([laws.join("+"), ...Object.keys(presets)])].filter((name) => name && name !== GOOD_PRACTICE);
  const title = (name) => (presets[name] ? `${name}: ${presets[name].split(/[.:,]/)[0]}` : name);
  byId("preset").replaceChildren(new Option(none, ""), ...names.map((name) => new Option(title(name), name)));
  byId("preset").value = laws.join("+");
  byId("good-practice").checked = view.presets.includes(GOOD_PRACTICE);
  const lacksLaw = view.presets.length > 0 && !laws.length;
  byId("about-preset").textContent = lacksLaw ? "Choose the nearest to your agreement, and then correct it under Rules below." : (presets[laws[0]] ?? "");
  byId("about-preset").classList.toggle("warning", lacksLaw);
}

// A project with its own copy of the rules would keep all their limits on top of a new preset's.
async function choosePresets(laws) {
  const isCopy = !project.view.presets.length && laws.length > 0;
  const names = [...laws, ...(byId("good-practice").checked || isCopy ? [GOOD_PRACTICE] : [])];
  const text = "The project's own rules give way to the preset. Its depots and places stay, and so do the rules of each scenario.";
  if (isCopy && !(await question("Replace your rules?", text, "Replace them"))) return showPreset(project.view);
  change("presets", { names, keeps_own: !isCopy });
}

function showFiles() {
  const keys = project.view.keys ?? {};
  const tables = Object.entries(TABLES).map(([kind, [title, about]]) => {
    const inUse = make("p", "", `In use: ${keys[kind]} `, button("Stop using it", () => setKeys({ [kind]: "" }), "link"));
    return make("div", "", dropZone(kind, title, about), keys[kind] ? inUse : "");
  });
  const feed = dropZone("next_feed", "Another feed", "For the next timetable. Scenarios keep the feed that they were made from.");
  byId("files").replaceChildren(cutZone(), ...tables, feed);
}

byId("sample").addEventListener("click", useSample);
byId("date").addEventListener("change", ({ target }) => target.value >= "1900" && setKeys({ date: target.value, week: "" }));
byId("date").addEventListener("blur", ({ target }) => (target.value = project.feed?.date ?? ""));
byId("all-modes").addEventListener("change", ({ target }) => setKeys({ route_types: target.checked ? "all" : "" }));
byId("vehicles").addEventListener("change", ({ target }) => setKeys({ vehicles: target.value, ...(target.value === "feed" ? {} : { blocks: "" }) }));
byId("preset").addEventListener("change", ({ target }) => choosePresets(target.value ? target.value.split("+") : []));
byId("good-practice").addEventListener("change", () => choosePresets(lawsOf(project.view)));
