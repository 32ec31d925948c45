// Small parts that several screens have.

import { byId, make } from "../shared/dom.js";

const SHOWN_MS = 9000;

export const number = (value, places = 0) => value.toLocaleString("en", { minimumFractionDigits: places, maximumFractionDigits: places });
export const counted = (count, noun, plural = `${noun}s`) => `${number(count)} ${count === 1 ? noun : plural}`;
export const sentence = (text) => text[0].toUpperCase() + text.slice(1);
export const withProps = (element, props) => Object.assign(element, props);
export const labelled = (text, control) => make("label", "", `${text} `, control);
export const chosenIn = (name) => document.querySelector(`input[name="${name}"]:checked`).value;

export function signed(value, places = 0) {
  const size = number(Math.abs(value), places);
  return /[1-9]/.test(size) ? `${value > 0 ? "+" : "−"}${size}` : "±0";
}

// A notice goes by itself. An alarm stays until it is closed, or another takes its place.
export function say(texts, isAlarm = false) {
  const lines = [texts ?? []].flat();
  if (!lines.length) return;
  const message = make("div", isAlarm ? "message alarm" : "message", make("div", "", ...lines.map((text) => make("p", "", text))));
  message.append(withProps(button("×", () => message.remove()), { ariaLabel: "Close" }));
  if (isAlarm) message.role = "alert";
  else setTimeout(() => message.matches(":hover") || message.remove(), SHOWN_MS * lines.length);
  clearAlarms();
  [...byId("messages").children].find((old) => old.textContent === message.textContent)?.remove();
  byId("messages").append(message);
}

export function clearAlarms() {
  for (const old of document.querySelectorAll(".message.alarm")) old.remove();
}

// Whatever the server refuses is said, and a long step shows that it is under way.
export async function trying(work, doing = "") {
  const waiting = make("div", "message busy", make("p", "", `${doing}…`));
  if (doing) byId("messages").append(waiting);
  try {
    return await work();
  } catch (error) {
    say(error.message, true);
  } finally {
    waiting.remove();
  }
}

export function button(text, act, className = "") {
  const element = withProps(make("button", className, text), { type: "button" });
  element.addEventListener("click", act);
  return element;
}

export function checkbox(isChecked, change, props = {}) {
  const box = withProps(make("input"), { type: "checkbox", checked: isChecked, ...props });
  box.addEventListener("change", () => change(box.checked));
  return box;
}

// Each option is a value and its text.
export function select(options, value, change) {
  const element = make("select", "", ...options.map(([own, text]) => new Option(text, own)));
  element.value = value;
  element.addEventListener("change", () => change(element.value));
  return element;
}

// Numbers stand to the right.
export function table(titles, rows) {
  const align = (at) => (typeof rows[0]?.[at] === "number" ? "number" : "");
  const cells = (tag) => (row) => make("tr", "", ...row.map((cell, at) => make(tag, align(at), typeof cell === "number" ? number(cell) : cell)));
  return make("table", "", make("thead", "", cells("th")(titles)), make("tbody", "", ...rows.map(cells("td"))));
}

export const tile = (value, label, isAlarm = false) => make("li", isAlarm ? "alarm" : "", make("b", "", value), ` ${label}`);

// Drawing a part again keeps the keyboard where it was, by the control's `data-key`.
export function redraw(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...children);
  if (key) [...element.querySelectorAll("[data-key]")].find((each) => each.dataset.key === key)?.focus({ preventScroll: true });
}

export function keyed(key, control) {
  control.dataset.key = key;
  return control;
}

// Gives the values of its fields, or null if it is cancelled. Each field is a label and its input's properties.
export function question(title, text, action, fields = []) {
  const dialog = byId("question");
  const inputs = fields.map(([, props]) => withProps(make("input"), { required: true, ...props }));
  const form = withProps(make("form", "", make("h2", "", title), make("p", "", text)), { method: "dialog" });
  form.append(
    make("div", "fields", ...fields.map(([label], at) => labelled(label, inputs[at]))),
    make("p", "line-up", withProps(make("button", "primary", action), { value: "yes" }), button("Cancel", () => dialog.close(""))),
  );
  dialog.replaceChildren(form);
  dialog.returnValue = "";
  dialog.showModal();
  inputs[0]?.select();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue ? inputs.map((input) => input.value.trim()) : null), { once: true });
  });
}

// A name that no scenario has.
export function freeName(like, scenarios) {
  const stem = like.replace(/ \d{1,2}$/, "");
  const taken = new Set(scenarios.map((each) => each.name.toLowerCase()));
  for (let count = 1; ; count++) {
    const name = count > 1 ? `${stem} ${count}` : stem;
    if (!taken.has(name.toLowerCase())) return name;
  }
}
