// Picking depots, relief points and break places. Depots are keys of the project, and the other two are rules.

import { byId, make } from "../shared/dom.js";
import { FeedMap, metresBetween } from "./map.js";
import { button, chosenIn, keyed, question, redraw, say, withProps } from "./parts.js";
import { change, listOf, project, setKeys } from "./project.js";

const LISTS = {
  relief: { title: "◆ Relief points", section: "relief", key: "places", ifNone: "Every terminal. Once you add any, only those and the depots." },
  break: { title: "▲ Break places", section: "duty", key: "break_places", ifNone: "Anywhere. Once you add any, only those: add the depot too." },
};
const ACROSS_THE_ROAD_M = 200;
const map = new FeedMap(byId("map"), choose);
let stops = new Map();

// A list in a rule's box is a row of CSV.
const itemsIn = (text) => [...text.matchAll(/\s*(?:"((?:[^"]|"")*)"|([^,]+))/g)].map(([, quoted, plain]) => quoted?.replaceAll('""', '"') ?? plain.trim()).filter(Boolean);
const textOf = (items) => items.map((item) => (/[,"]/.test(item) ? `"${item.replaceAll('"', '""')}"` : item)).join(", ");

function listed(kind) {
  const text = project.view.form[LISTS[kind].section][LISTS[kind].key] ?? "off";
  return text === "off" ? [] : itemsIn(text);
}

// A station stands for all its bays, and a stop for its namesake across the road.
function idsAt(stop) {
  if (stops.has(stop.station)) return [stop.station];
  return [...stops.values()].filter((other) => other.name === stop.name && metresBetween(stop, other) <= ACROSS_THE_ROAD_M).map((other) => other.id);
}

async function toggle(kind, ids) {
  const answer = await change("rules", () => {
    const [now, form] = [listed(kind), structuredClone(project.view.form)];
    const wanted = ids.some((id) => now.includes(id)) ? now.filter((id) => !ids.includes(id)) : [...now, ...ids];
    form[LISTS[kind].section][LISTS[kind].key] = textOf(wanted);
    return { form };
  });
  if (answer?.mistakes) say(answer.mistakes.map((each) => each.message), true);
}

// The first depot that is chosen takes the place of the guess.
function toggleDepot(text) {
  setKeys(() => {
    const now = project.view.is_depot_a_guess ? [] : project.feed.depots.map((depot) => depot.text);
    return { depots: now.includes(text) ? now.filter((each) => each !== text) : [...now, text] };
  });
}

async function choose(stop, { lat, lon }) {
  const kind = chosenIn("placing");
  if (stop) return kind === "depot" ? toggleDepot(stop.text ?? stop.id) : toggle(kind, idsAt(stop));
  if (kind !== "depot") return say("That must be at a stop. Click nearer to one.");
  const position = `${lat.toFixed(5)},${lon.toFixed(5)}`;
  const named = await question("A depot here", `There is no stop at ${position}, so give it a name.`, "Add the depot", [["Name", { value: "Depot" }]]);
  if (named) toggleDepot(`${named[0]}=${position}`);
}

function chip(name, remove) {
  return make("span", "chip", name, keyed(`remove-${name}`, withProps(button("×", remove), { ariaLabel: `Remove ${name}` })));
}

function depotEntry() {
  const depots = project.feed.depots ?? [];
  if (!depots.length) return ["None yet, so the most central terminal is taken."];
  if (!project.view.is_depot_a_guess) return depots.map((depot) => chip(depot.name, () => toggleDepot(depot.text)));
  const confirm = button("It is right", () => setKeys({ depots: listOf("depots") }), "link");
  return [make("span", "warning", `${depots[0].name} is only a guess, as a feed has no depots. Click where yours is. `, confirm)];
}

function listEntry(kind) {
  const byName = Map.groupBy(listed(kind), (id) => stops.get(id)?.name ?? id);
  const ofPlaces = project.view.form.place.filter((place) => place[`${kind}s`] === "yes").map((place) => make("span", "chip", place.name));
  const chips = [...[...byName].map(([name, ids]) => chip(name, () => toggle(kind, ids))), ...ofPlaces];
  return chips.length ? chips : [make("span", "hint", LISTS[kind].ifNone)];
}

const inFull = (stop) => `${stop.name} (${stop.id})`;

// Part of a name will do, if only one name has it.
function stopCalled(text) {
  const wanted = text.toLowerCase();
  const alike = [...stops.values()].filter((stop) => inFull(stop).toLowerCase().includes(wanted));
  const exact = alike.find((stop) => [inFull(stop), stop.name].some((name) => name.toLowerCase() === wanted));
  return stops.get(text) ?? exact ?? (alike.every((stop) => stop.name === alike[0].name) ? alike[0] : null);
}

export function showPlaces() {
  const { feed } = project;
  const all = (feed.stops ?? []).map(([id, name, lat, lon, station, ends]) => ({ id, name, lat, lon, station, ends }));
  const depots = (feed.depots ?? []).filter((depot) => "lat" in depot);
  all.push(...depots.filter((depot) => !all.some((stop) => stop.id === depot.id)).map((depot) => ({ ...depot, ends: 0 })));
  stops = new Map(all.map((stop) => [stop.id, stop]));
  const marks = Object.keys(LISTS).flatMap((kind) => listed(kind).filter((id) => stops.has(id)).map((id) => ({ ...stops.get(id), kind })));
  map.show(all, feed.hops ?? [], [...depots.map((depot) => ({ ...depot, kind: "depot" })), ...marks]);
  byId("stop-names").replaceChildren(...all.toSorted((a, b) => b.ends - a.ends).map((stop) => new Option("", inFull(stop))));
  const entries = [["■ Depots", depotEntry()], ...Object.entries(LISTS).map(([kind, list]) => [list.title, listEntry(kind)])];
  redraw(byId("places"), ...entries.flatMap(([title, content]) => [make("dt", "", title), make("dd", "", ...content)]));
}

byId("find-stop").addEventListener("submit", (event) => {
  event.preventDefault();
  const text = byId("stop-name").value.trim();
  const stop = text && stopCalled(text);
  byId("stop-name").value = "";
  if (stop) choose(stop, stop);
  else if (text && chosenIn("placing") === "depot") toggleDepot(text);
  else if (text) say(`No one stop is called ${text}. Choose one from the list that opens as you type.`, true);
});
[...byId("map-zoom").children].forEach((control, at) => control.addEventListener("click", () => map.zoom(at ? 1 / 1.6 : 1.6)));
