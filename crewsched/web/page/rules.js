// The form of rules, made from the schema. It is saved at each change that leaves no mistake in it.

import { byId, make } from "../shared/dom.js";
import { button, keyed, redraw, sentence, withProps } from "./parts.js";
import { change, project } from "./project.js";

const inWords = (name) => sentence(name.replaceAll("_", " "));
const keyOf = (place) => place.join(".");
let form = null;
let saved = "";
// Sections that show all their keys, by `keyOf`.
const unfolded = new Set();

// The form is drawn again only for a change that came from elsewhere, so that typing is never cut short.
export function showRules() {
  const { view } = project;
  byId("rules-in-words").textContent = `${sentence(view.words.join("; "))}.`;
  byId("rule-notes").replaceChildren(...view.warnings.map((text) => make("p", "note warning", text)));
  if (JSON.stringify(view.form) === saved) return;
  saved = JSON.stringify(view.form);
  form = structuredClone(view.form);
  draw();
}

async function save() {
  await change("rules", () => ({ form }), (said) => {
    saved = said.changes_others ? "" : JSON.stringify(said.project.form);
    showMistakes(said.mistakes ?? []);
  });
}

export const hasMistakes = () => Boolean(document.querySelector("#rule-form .mistake"));

function showMistakes(mistakes) {
  for (const old of document.querySelectorAll("#rule-section .mistake")) old.remove();
  for (const input of document.querySelectorAll("#rule-form [aria-invalid]")) input.ariaInvalid = null;
  const places = new Map([...document.querySelectorAll("#rule-form [data-place]")].map((each) => [each.dataset.place, each]));
  for (const { place, message } of mistakes) {
    const home = places.get(keyOf(place)) ?? byId("rule-form");
    const note = withProps(make("p", "mistake alarm", `${message} Until it is mended, no change is saved.`), { role: "alert" });
    if (home.matches(".field")) {
      home.append(note);
      home.querySelector("input, select").ariaInvalid = "true";
    } else home.insertBefore(note, home.querySelector(":scope > :is(.field, section)"));
  }
  filter();
}

function control(field, entry) {
  const value = entry[field.key] ?? "";
  const options = [["", field.default ? `(${field.default})` : ""], ...[...new Set([...field.choices, value])].filter(Boolean).map((each) => [each, each])];
  const input = field.choices.length
    ? make("select", "", ...options.map(([own, text]) => new Option(text, own)))
    : withProps(make("input"), { placeholder: field.default ?? `needed, as ${field.example}`, title: `For example ${field.example}`, spellcheck: false });
  input.value = value;
  input.addEventListener("change", () => {
    entry[field.key] = input.value;
    save();
  });
  return input;
}

function fieldsOf(section, entry, place) {
  const fields = section.fields.map((field) => {
    const input = keyed(keyOf([...place, field.key]), control(field, entry));
    const types = section.name === "duty" ? form.duty_type.filter((type) => type[field.key]).map((type) => type.name) : [];
    const about = make("span", "hint", field.about, types.length ? make("span", "warning", `. These types have their own: ${types.join(", ")}`) : "");
    const row = make("div", "field", make("label", "", make("b", "", inWords(field.key)), input, about));
    row.dataset.place = input.dataset.key;
    const words = `${section.name} ${field.key} ${inWords(field.key)} ${field.about}`.toLowerCase();
    return withProps(row, { words, isSet: () => Boolean(entry[field.key]) || field.default === null || unfolded.has(keyOf(place)) });
  });
  const unfold = () => {
    unfolded.add(keyOf(place));
    const first = fields.find((row) => row.hidden);
    filter();
    first.querySelector("input, select").focus();
  };
  return [...fields, button("", unfold, "link more")];
}

function sectionOf(section) {
  const { name } = section;
  const element = make("section", "", make("h3", "", inWords(name)), make("p", "hint", section.about));
  element.dataset.place = name;
  if (!section.repeats) {
    element.append(...fieldsOf(section, form[name], [name]));
    return element;
  }
  const alter = (act) => () => {
    act();
    draw();
    save();
  };
  const entries = form[name].map((entry, at) => {
    const remove = button("Remove", alter(() => form[name].splice(at, 1)), "link");
    const box = make("fieldset", "", make("legend", "", `${inWords(name)} ${at + 1} `, remove), ...fieldsOf(section, entry, [name, at]));
    box.dataset.place = keyOf([name, at]);
    return box;
  });
  const add = () => {
    unfolded.add(keyOf([name, form[name].push({}) - 1]));
    draw();
    document.querySelector(`[data-place="${keyOf([name, form[name].length - 1])}"] :is(input, select)`).focus();
  };
  element.append(...entries, button(`Add a ${inWords(name).toLowerCase()}`, add, "add"));
  return element;
}

function draw() {
  redraw(byId("rule-form"), ...project.choices.sections.map(sectionOf));
  filter();
}

function filter() {
  const wanted = byId("find-rule").value.trim().toLowerCase();
  for (const row of document.querySelectorAll("#rule-form .field")) {
    const isAsked = wanted ? row.words.includes(wanted) : byId("all-rules").checked || row.isSet();
    row.hidden = !isAsked && !row.querySelector(".mistake") && !row.contains(document.activeElement);
  }
  for (const more of document.querySelectorAll("#rule-form .more")) {
    const hidden = more.parentElement.querySelectorAll(":scope > .field[hidden]").length;
    withProps(more, { hidden: !hidden || Boolean(wanted), textContent: `${hidden} not set: show` });
  }
  project.choices.sections.forEach((section, at) => {
    const element = byId("rule-form").querySelectorAll(":scope > section")[at];
    const couldHave = JSON.stringify(section).toLowerCase().replaceAll("_", " ").includes(wanted);
    element.hidden = !couldHave && !element.querySelector(".field:not([hidden]), .mistake");
  });
}

byId("find-rule").addEventListener("input", filter);
byId("all-rules").addEventListener("change", filter);
