// Talking to the server, and what the page knows of its state.

const LOOK_EVERY_MS = 1000;
const GONE = "The workbench does not answer. All your work is saved: start `crewsched serve` again, and open its new address.";

class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.isStale = status === 409;
    this.isUnfit = status === 422;
  }
}

// An answer about the state is outdated if anything was changed while it was on its way.
let changesUnderWay = 0;
let changesEnded = 0;

export async function ask(method, path, body) {
  const isFile = body instanceof Blob;
  const isChange = method !== "GET" && !path.endsWith("/offers");
  changesUnderWay += isChange;
  try {
    const headers = isFile ? {} : { "Content-Type": "application/json" };
    const answer = await fetch(`/api/${path}`, { method, headers, body: isFile ? body : JSON.stringify(body) }).catch(() => {
      throw new Refusal(GONE, 0);
    });
    if (answer.ok) return await answer.json();
    const said = await answer.json().catch(() => ({ error: "That failed through a bug in crewsched. The terminal says more." }));
    throw new Refusal(said.error, answer.status);
  } finally {
    changesUnderWay -= isChange;
    changesEnded += isChange;
  }
}

export const scenarioPath = (name) => `scenarios/${encodeURIComponent(name)}`;

export const state = { scenarios: [], notices: [], job: null, project: "", trouble: "" };
const watchers = [];
export const watch = (watcher) => watchers.push(watcher);

export async function refresh() {
  const ended = changesEnded;
  try {
    const now = await ask("GET", "state");
    Object.assign(state, now, { trouble: "", isSettled: !changesUnderWay && ended === changesEnded });
  } catch (refusal) {
    Object.assign(state, { trouble: refusal.message, isSettled: false });
  }
  for (const watcher of watchers) watcher();
}

export async function keepRefreshing() {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, state.job?.is_running ? LOOK_EVERY_MS / 2 : LOOK_EVERY_MS));
    if (!document.hidden) await refresh();
  }
}

// Steps that depend on one another's revisions are taken in turn.
export function inTurn() {
  let last = Promise.resolve();
  return (step) => (last = last.then(step, step));
}
