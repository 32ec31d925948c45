import { byId } from "../shared/dom.js";
import * as decide from "./decide.js";
import * as edit from "./edit.js";
import * as issue from "./issue.js";
import { clearAlarms, say, trying } from "./parts.js";
import { addressOf, go, place, readPlace } from "./place.js";
import { loadProject } from "./project.js";
import { hasMistakes } from "./rules.js";
import { keepRefreshing, refresh, state, watch } from "./server.js";
import * as setup from "./setup.js";
import * as solve from "./solve.js";

// Each screen's `show` is called as it opens, and whenever there is news while it is open.
const SCREENS = { setup, solve, edit, decide, issue };
let noticesSaid = null;
let searchSeen = "";

// A search's result becomes the chosen scenario, unless another is being edited or issued.
function followSearch({ job }) {
  if (!job || job.is_running || job.id === searchSeen) return;
  searchSeen = job.id;
  if (job.is_written && !["edit", "issue"].includes(place.step)) place.scenario = job.name;
}

function showChooser() {
  const names = state.scenarios.map((each) => each.name);
  if (!names.includes(place.scenario) && (state.isSettled || !place.scenario)) place.scenario = names.at(-1) ?? "";
  const chooser = byId("scenario");
  if (names.join("\n") !== [...chooser.options].map((option) => option.value).join("\n")) {
    chooser.replaceChildren(...names.map((name) => new Option(name, name)));
  }
  chooser.value = place.scenario;
  byId("chooser").hidden = !names.length || !["edit", "issue"].includes(place.step);
  if (location.hash !== addressOf(place.step) || location.search) history.replaceState(null, "", `/${addressOf(place.step)}`);
}

function show() {
  if (!Object.hasOwn(SCREENS, place.step)) place.step = "setup";
  followSearch(state);
  showChooser();
  for (const name in SCREENS) byId(name).hidden = name !== place.step;
  for (const link of document.querySelectorAll("#top nav a")) link.ariaCurrent = link.hash === `#${place.step}` ? "step" : null;
  const saving = hasMistakes() ? "The rules have a mistake, so their last changes are NOT saved" : state.project && "All changes are saved";
  byId("status").textContent = state.trouble || solve.inShort() || saving;
  byId("status").classList.toggle("warning", hasMistakes());
  byId("status").classList.toggle("alarm", Boolean(state.trouble));
  say(state.notices.slice(noticesSaid ?? Infinity), true);
  noticesSaid = state.notices.length;
  trying(SCREENS[place.step].show);
}

addEventListener("hashchange", () => {
  readPlace();
  clearAlarms();
  byId("tip").hidden = true;
  scrollTo(0, 0);
  show();
});
// A file that misses its mark would otherwise replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
byId("scenario").addEventListener("change", (event) => go(place.step, event.target.value));

readPlace();
await trying(loadProject);
watch(show);
await refresh();
keepRefreshing();
