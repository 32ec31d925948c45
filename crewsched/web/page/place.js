// Where the user is: the step and the scenario, which the address keeps over a reload.

export const place = { step: "setup", scenario: "" };

export function readPlace() {
  const [step, scenario] = location.hash.slice(1).split("/");
  place.step = step || "setup";
  try {
    if (scenario) place.scenario = decodeURIComponent(scenario);
  } catch {
    place.scenario = "";
  }
}

export const addressOf = (step, scenario = place.scenario) => `#${step}${scenario ? `/${encodeURIComponent(scenario)}` : ""}`;
export const go = (step, scenario) => (location.hash = addressOf(step, scenario));
