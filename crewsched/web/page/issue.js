// Step 5: papers to print, and files to download.

import { byId, make } from "../shared/dom.js";
import { button, counted, trying, withProps } from "./parts.js";
import { place } from "./place.js";
import { ask, refresh, state } from "./server.js";

const PAPERS = [
  ["guide", "Run guide", "Every duty's pieces and pay, for the office and the notice board."],
  ["cards", "Duty cards", "One for each duty, with signs, timing points and reliefs."],
  ["sheets", "Block sheets", "One for each bus."],
];
const FILES = [
  ["schedule.xlsx", "Workbook", "All the tables, for Excel."],
  ["tods.zip", "TODS", "The runs, for dispatch and vehicle tracking systems."],
  ["gtfs_with_blocks.zip", "Feed with blocks", "A copy of the feed, with this day's block ids.", "day"],
  ["travel_times.csv", "Travel times", "The empty runs in use, the most used first. Correct them, and drop them in under Set up.", "day"],
];
let drawn = "";

const addressOf = (...parts) => `/${parts.map(encodeURIComponent).join("/")}`;
const paperLink = (text, href, className = "") => withProps(make("a", className, text), { href, target: "_blank" });
const card = (action, about) => make("div", "action", action, make("span", "hint", about));

export async function show() {
  let scenario = state.scenarios.find((each) => each.name === place.scenario);
  if (JSON.stringify([scenario]) === drawn) return;
  const key = (drawn = JSON.stringify([scenario]));
  if (!scenario) return byId("issue").replaceChildren(make("p", "empty", "There is nothing to issue yet. Solve a day first."));
  byId("issue").replaceChildren(make("p", "busy", "Bringing the papers up to date…"));
  scenario = (await ask("POST", "written", { names: [scenario.name] })).scenarios.find((each) => each.name === scenario.name);
  if (key !== drawn) return;
  drawn = JSON.stringify([scenario]);
  byId("issue").replaceChildren(...partsFor(scenario));
  await refresh();
}

function partsFor({ name, week, date, status, claim, dates, uncovered }) {
  const report = (...day) => addressOf("reports", name, ...day, "report.html");
  const whole = card(paperLink("Open the report", report(), "button"), week ? "The week's figures and its rules." : "Charts, figures and why there can be no fewer. Filter there to print only some duties.");
  const papers = week
    ? [card(paperLink("Print the bid sheet", `${report()}#print-roster`, "button primary"), "Every line with its runs, days off and pay, for drivers to bid on.")]
    : PAPERS.map(([paper, title, about]) => card(paperLink(`Print the ${title.toLowerCase()}`, `${report()}#print-${paper}`, "button primary"), about));
  const days = dates.map((day) => make("li", "line-up",
    make("b", "", new Date(day).toLocaleDateString("en", { weekday: "short", timeZone: "UTC" }), ` ${day}`),
    ...PAPERS.map(([paper, title]) => paperLink(title, `${report(day)}#print-${paper}`))));
  const files = FILES.filter(([, , , only]) => !(only && week)).map(([file, title, about]) => card(button(title, () => download(name, file)), about));
  return [
    make("h1", "", `${name}: ${week ? `the week from ${week}` : date}`), make("p", "verdict", claim),
    status === "draft" ? make("p", "note alarm", "This breaks rules, so its papers are marked DRAFT. Edit lists what to mend before it is issued.") : "",
    uncovered ? make("p", "note alarm", `${counted(uncovered, "trip has", "trips have")} no driver, and will be on no card. The report lists them.`) : "",
    make("h2", "", "Print"), make("div", "cards", ...papers, whole), days.length ? make("ul", "days", ...days) : "",
    make("h2", "", "Download"), make("div", "cards", ...files),
    make("p", "hint", `These and more tables are in the folder ${name} of ${state.folder}.`),
  ];
}

function download(name, file) {
  return trying(async () => {
    const answer = await fetch(addressOf("downloads", name, file));
    if (!answer.ok) throw new Error((await answer.json()).error);
    const href = URL.createObjectURL(await answer.blob());
    withProps(make("a"), { href, download: `${name} ${file}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }, `Making ${file}`);
}
