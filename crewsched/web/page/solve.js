// Step 2: ordering a search, and watching it.

import { byId, make } from "../shared/dom.js";
import { button, chosenIn, freeName, keyed, number, redraw, sentence, tile, trying, withProps } from "./parts.js";
import { addressOf } from "./place.js";
import { catchUp, project, setKeys } from "./project.js";
import { ask, refresh, state } from "./server.js";

const order = byId("order").elements;
let [suggested, drawn] = ["", ""];

const counts = (job) => job.steps.filter((step) => (job.order.kind === "week" ? step.drivers : step.duties) !== null);
const countOf = (step) => step.drivers ?? step.duties;

export function inShort() {
  const { job } = state;
  if (!job?.is_running) return "";
  const last = counts(job).at(-1);
  return `Solving ${job.order.name}${last ? `: ${number(countOf(last))}, at least ${number(last.lower_bound)}` : "…"}`;
}

export async function search(wanted) {
  await ask("POST", "search", wanted);
  await refresh();
}

export async function show() {
  await catchUp();
  showOrder();
  showProgress(state.job);
}

function mondayOf(date) {
  const day = new Date(date);
  day.setUTCDate(day.getUTCDate() - ((day.getUTCDay() + 6) % 7));
  return day.toISOString().slice(0, 10);
}

function showOrder() {
  const [{ view, feed }, isWeek] = [project, chosenIn("kind") === "week"];
  byId("start").disabled = !feed || Boolean(state.job?.is_running);
  byId("week-field").hidden = !isWeek;
  const key = JSON.stringify([project.drawn, isWeek, state.scenarios.map((each) => each.name)]);
  if (key === drawn) return;
  drawn = key;
  if (!feed) return redraw(byId("terms"), view.revision ? view.error : "There is no feed yet. ", withProps(make("a", "", "Set up"), { href: "#setup" }));
  byId("which-day").textContent = feed.about ?? "";
  byId("week").value = view.keys.week ?? mondayOf(feed.date);
  const depots = `${feed.depots?.map((depot) => depot.name).join("; ") || "the most central terminal"}${view.is_depot_a_guess ? " (a guess)" : ""}`;
  redraw(byId("terms"), `Rules: ${view.presets.join(" + ") || "the project's own"}. Depots: ${depots}. `, withProps(make("a", "", "Change"), { href: "#setup" }));
  const starts = state.scenarios.filter((each) => isWeek || !each.week);
  const words = (each) => (isWeek && !each.week ? `${each.name}: keep its duties` : `${each.name}: change little`);
  const chosen = order.from.value;
  order.from.replaceChildren(new Option("Nothing: cut afresh", ""), ...starts.map((each) => new Option(words(each), each.name, false, each.name === chosen)));
  const isOwnName = order.name.value && order.name.value !== suggested && !state.scenarios.some((each) => each.name === order.name.value);
  suggested = freeName(isWeek ? "Week" : "Plan", state.scenarios);
  if (!isOwnName) order.name.value = suggested;
}

function showProgress(job) {
  const section = byId("progress");
  if (!job) return section.replaceChildren(make("p", "empty", "The count, its bound and the cost show here as the search goes on."));
  const key = JSON.stringify([job.id, job.is_running, job.is_stopping]);
  if (section.dataset.key !== key) {
    section.dataset.key = key;
    redraw(section, make("h2", "", job.name ?? job.order.name), make("div"), make("p", "line-up", ...actionsFor(job)), make("div"));
  } else if (!job.is_running) return;
  const [steps, noun] = [counts(job), job.order.kind === "week" ? "drivers" : "duties"];
  const [last, cost] = [steps.at(-1), steps.at(-1)?.cost];
  const isCompiling = job.messages.some((text) => text.startsWith("Compiling"));
  const seconds = (job.steps.at(-1)?.seconds ?? 0) + (job.is_running && job.steps.length && !isCompiling ? job.silent_seconds : 0);
  const tiles = make("ul", "tiles",
    tile(last ? number(countOf(last)) : "–", noun), tile(last ? number(last.lower_bound) : "–", "at least are needed"),
    cost || job.is_running ? tile(cost ? number(cost) : "–", "cost") : "", tile(number(seconds), `of ${number(job.order.time_limit)} seconds`),
    ...(last?.unmet ? [tile("!", last.unmet.replace("uncovered", "trips or empty runs uncovered"), true)] : []));
  const outcome = job.error ? make("p", "note alarm", job.error) : make("p", "verdict", job.claim ? make("strong", "", job.claim) : `${sentence(job.stage)}…`);
  section.children[1].replaceChildren(tiles, outcome);
  section.children[3].replaceChildren(steps.length > 1 ? chart(steps, seconds, noun) : "", make("ul", "hint", ...job.messages.map((text) => make("li", "", text))));
}

function actionsFor(job) {
  const link = (step, text, className) => keyed("act", withProps(make("a", className, text), { href: addressOf(step, job.name) }));
  if (!job.is_running) return job.is_written ? [link("edit", "Next: see and edit it", "button primary"), link("issue", "Print it as it is", "button")] : [];
  const stop = button(job.is_stopping ? "Stopping…" : "Stop, and keep the best so far", () => trying(() => ask("DELETE", "search").then(refresh)));
  return [keyed("act", stop)];
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// The count comes down, and its bound goes up. A first bound that is far too low is left off the scale.
function chart(steps, seconds, noun) {
  const [left, right, top, bottom] = [44, 630, 12, 176];
  const most = Math.max(...steps.map(countOf));
  const least = Math.min(most - 1, Math.max(steps[0].lower_bound, Math.floor(2 * steps.at(-1).lower_bound - most - 1)));
  const x = (time) => left + ((right - left) * time) / Math.max(seconds, 0.1);
  const y = (count) => bottom - ((bottom - top) * (Math.max(count, least) - least)) / (most - least);
  const path = (value) => `${steps.map((step, at) => (at ? `H${x(step.seconds)}V` : `M${x(step.seconds)} `) + y(value(step))).join("")}H${right}`;
  const ticks = [...new Set([least, Math.round((least + most) / 2), most])];
  const picture = svg("svg", { viewBox: "0 0 640 200", role: "img", "aria-label": `The ${noun} and their bound over time` },
    ...ticks.flatMap((count) => [svg("path", { class: "grid", d: `M${left} ${y(count)}H${right}` }), svg("text", { x: left - 6, y: y(count) + 4, "text-anchor": "end" }, number(count))]),
    svg("text", { x: left, y: 195 }, "0 s"), svg("text", { x: right, y: 195, "text-anchor": "end" }, `${number(seconds, seconds < 10 ? 1 : 0)} s`),
    svg("path", { class: "line bound", d: path((step) => step.lower_bound) }), svg("path", { class: "line", d: path(countOf) }));
  return make("figure", "", picture, make("figcaption", "", `The full line is the ${noun} in hand, and the dashed one the fewest that there could be. Where they meet, the count is proven.`));
}

byId("order").addEventListener("change", showOrder);
byId("week").addEventListener("change", ({ target }) => target.value >= "1900" && setKeys({ week: target.value }));
byId("order").addEventListener("submit", (event) => {
  event.preventDefault();
  const wanted = { kind: chosenIn("kind"), name: order.name.value.trim(), objective: order.objective.value, time_limit: Number(order.time_limit.value) };
  trying(() => search({ ...wanted, scenarios: [order.from.value].filter(Boolean) }));
});
