// Work that is picked up, and the duties or lines that could take it.

import { make } from "../shared/dom.js";
import { asTarget } from "./dragging.js";
import { button, counted, keyed, redraw, say, signed } from "./parts.js";

const MOST_LISTED = 40;

function inViewFirst(rows) {
  const { top, bottom } = rows[0].closest(".gantt, .scroll").getBoundingClientRect();
  const away = new Map(rows.map((row) => [row.target, row.hidden ? Infinity : Math.abs(row.getBoundingClientRect().top - (top + bottom) / 2)]));
  return [...away.keys()].sort((a, b) => away.get(a) - away.get(b));
}

export class Holding {
  // `changed` is called as work is picked up or put down, and as its offers come.
  constructor(session, noun, changed, isLocked = () => false) {
    Object.assign(this, { session, noun, changed, isLocked, element: make("section", "held"), catch: make("p", "warning"), edit: null, offers: null });
  }

  // `edit` lacks only its target. `extras` are further targets, each with its words. The `rows` that are in view are
  // checked first, and light up as the others' turn comes.
  async pickUp(edit, words, extras, rows) {
    Object.assign(this, { edit, words, extras, offers: new Map(), unchecked: new Set([...extras.keys(), ...inViewFirst(rows)]) });
    this.draw();
    while (this.unchecked.size) {
      const targets = [...this.unchecked];
      const answers = await this.session.offers(edit, targets).catch((refusal) => refusal);
      if (this.edit !== edit) return;
      if (answers instanceof Error) {
        this.putDown();
        return answers.isStale || say(answers.message, true);
      }
      for (const target of targets.slice(0, answers.length)) this.unchecked.delete(target);
      for (const [target, cost, caveat] of answers.filter(Boolean)) this.offers.set(target, { cost, caveat });
      for (const control of this.element.querySelectorAll(".offer")) this.light(control, control.target);
      if (this.unchecked.size) this.changed();
    }
    this.offers = new Map([...this.offers].sort(([, a], [, b]) => Boolean(a.caveat) - Boolean(b.caveat) || a.cost - b.cost));
    this.draw();
  }

  putDown() {
    [this.edit, this.offers] = [null, null];
    this.draw();
  }

  drop(target) {
    const { edit } = this;
    if (!edit || target === edit.source) return;
    this.edit = { ...edit }; // So that no more offers are asked for.
    this.session.edit({ ...edit, target });
  }

  // What a drop would do, and how good that is.
  verdict(target) {
    const [name, offer] = [this.extras.get(target) ?? target, this.offers?.get(target)];
    if (!this.edit || target === undefined || target === this.edit.source) return [this.words, ""];
    if (offer) return [`${name}: ${this.session.cost(offer.cost, signed)}${offer.caveat && `. ${offer.caveat}`}`, offer.caveat ? "caveat" : "legal"];
    if (this.isLocked(target)) return [`${name} is locked`, "illegal"];
    return !this.unchecked.has(target) && target !== "" ? [`${name}: would break a rule`, "illegal"] : [name, ""];
  }

  // Lights an element up if it could take the work.
  light(element, target) {
    const offer = this.offers?.get(target);
    const [verdict, cost] = offer ? [offer.caveat ? "caveat" : "legal", this.session.cost(offer.cost, signed)] : ["", ""];
    if ((element.dataset.offer ?? "") !== verdict) element.dataset.offer = verdict;
    if ((element.dataset.cost ?? "") !== cost) element.dataset.cost = cost;
  }

  get lit() {
    return [...(this.offers?.keys() ?? [])].filter((target) => !this.extras.has(target));
  }

  showCatch(target) {
    const caveat = this.offers?.get(target)?.caveat;
    if (caveat) this.catch.textContent = `Amber has a catch. ${this.extras.get(target) ?? target}: ${caveat}.`;
  }

  draw() {
    this.element.hidden = !this.edit;
    this.changed();
    if (!this.edit) return this.element.replaceChildren();
    const choice = (target) => {
      const control = keyed(`offer ${target}`, asTarget(button(this.extras.get(target) ?? target, () => this.drop(target), "offer"), target));
      this.light(control, target);
      for (const name of ["pointerenter", "focus"]) control.addEventListener(name, () => this.showCatch(target));
      return control;
    };
    const { lit } = this;
    const amber = [...(this.offers ?? [])].find(([, offer]) => offer.caveat);
    const count = this.unchecked.size ? "Checking who could take it…" : lit.length ? `${counted(lit.length, ...this.noun)} could take it:` : `No other ${this.noun[0]} could take it within the rules.`;
    redraw(this.element,
      make("h3", "", this.words), make("div", "offers extras", ...[...this.extras.keys()].map(choice)),
      make("p", "hint", count), make("div", "offers", ...lit.slice(0, MOST_LISTED).map(choice)),
      amber ? this.catch : "");
    if (amber) this.showCatch(amber[0]);
  }
}
