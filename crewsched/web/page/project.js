// The project file and its feed, as the page knows them.

import { make } from "../shared/dom.js";
import { number, question, say, trying, withProps } from "./parts.js";
import { ask, inTurn, refresh, state } from "./server.js";

// `drawn` counts the changes, so that a screen knows when to draw again.
export const project = { view: { revision: "" }, feed: null, choices: null, drawn: 0 };
const turn = inTurn();
let feedIsFor = "";
let isBehind = false;

async function take(view) {
  const { vehicles, rules, week, ...keys } = view.keys ?? {};
  const wanted = JSON.stringify([keys, view.form?.depot, view.error]);
  if (wanted !== feedIsFor) {
    project.feed = view.error ? null : await ask("GET", "feed").catch((refusal) => void (view.error = refusal.message));
    feedIsFor = wanted;
  }
  Object.assign(project, { view, drawn: project.drawn + 1 });
}

export async function loadProject() {
  project.choices ??= await ask("GET", "choices");
  await take(await ask("GET", "project"));
}

// Another tab, or an editor, may have changed the file.
export async function catchUp() {
  if (isBehind || !state.isSettled || state.project === project.view.revision) return;
  isBehind = true;
  await turn(loadProject).finally(() => (isBehind = false));
}

// `request` is called in its turn with the revision. Whatever comes of it, the page then shows what was saved.
function changing(request, doing) {
  return turn(async () => {
    const answer = await trying(async () => {
      const said = await request(project.view.revision);
      await (said.project ? take(said.project) : loadProject());
      return said;
    }, doing);
    if (!answer) await trying(loadProject);
    say(answer?.notes);
    await refresh();
    return answer;
  });
}

// What depends on the project as it stands is given as a function.
const valueOf = (given) => (typeof given === "function" ? given() : given);

// `first` has the answer before any screen is drawn.
export function change(what, body, first = () => {}) {
  return changing(async (revision) => {
    const answer = await ask("PUT", `project/${what}`, { revision, ...valueOf(body) });
    first(answer);
    return answer;
  });
}

export const setKeys = (keys) => change("keys", () => ({ keys: valueOf(keys) }));
export const useSample = () => changing((revision) => ask("POST", "sample", { revision }), "Reading the sample");
export const listOf = (key) => [project.view.keys[key] ?? []].flat();

function upload(kind, file) {
  const most = project.choices.largest_upload_mb;
  return changing(async (revision) => {
    if (file.size > most * 1e6) throw new Error(`${file.name} has ${number(file.size / 1e6)} MB, and the limit is ${most} MB.`);
    await file.slice(0, 1).arrayBuffer().catch(() => {
      throw new Error(`${file.name} is a folder, or cannot be read. Zip a feed's files, and drop the zip.`);
    });
    const send = (as) => ask("PUT", `uploads/${as}?${new URLSearchParams({ name: file.name, revision })}`, file);
    return send(kind).catch(async (refusal) => {
      if (!refusal.isUnfit) throw refusal;
      const text = `${refusal.message} Cancel, to mend that first and keep all else. Or begin again with your rules alone, and no day, places or files.`;
      return (await question("This feed lacks something", text, "Begin again")) ? send("feed") : {};
    });
  }, `Reading ${file.name}`);
}

// A place to drop a file on, or to choose one with.
export function dropZone(kind, title, about, done = () => {}) {
  const input = withProps(make("input", "unseen"), { type: "file", name: kind });
  const zone = make("label", "drop", make("b", "", title), make("span", "hint", about), make("span", "link", "Drop it here, or choose a file"), input);
  const take = async ([file]) => {
    const answer = file && (await upload(kind, file));
    input.value = "";
    if (answer) done(answer);
  };
  input.addEventListener("change", () => take(input.files));
  for (const name of ["dragenter", "dragover", "dragleave", "drop"]) {
    zone.addEventListener(name, () => zone.classList.toggle("over", name === "dragenter" || name === "dragover"));
  }
  zone.addEventListener("drop", (event) => take(event.dataTransfer.files));
  return zone;
}

export function cutZone() {
  const about = "Excel or CSV, with each run's pieces or trips, or TODS. It becomes a scenario, checked against the rules.";
  return dropZone("cut", "Today's run cut", about, sayUnmatched);
}

export function sayUnmatched({ unmatched }) {
  if (unmatched.length) say(["These rows could not be taken as they stand:", ...unmatched], true);
}
