import { cardLink } from "./cards.js";
import { duties } from "./day.js";
import { byId, make } from "./dom.js";
import { clock, length, routesOf } from "./schedule.js";

function pieceLine(piece) {
  const cells = [piece[0].block, routesOf(piece).join(", "), clock(piece[0].start), piece[0].from, clock(piece.at(-1).end), piece.at(-1).to];
  return make("div", "piece-line", ...cells.map((cell) => make("span", "", cell)));
}

function guideRow(duty) {
  const timed = (show) => (seconds) => {
    const cell = make("td", "number", seconds || show === clock ? show(seconds) : "");
    cell.dataset.value = seconds;
    return cell;
  };
  const row = make("tr", "",
    ...[cardLink(duty), duty.type, duty.depot].map((cell) => make("td", "", cell)),
    ...[duty.start, duty.end].map(timed(clock)),
    make("td", "", ...duty.pieces.map(pieceLine), ...duty.violations.map((text) => make("div", "alarm", `Breaks ${text}`))),
    ...[duty.spread, duty.driving, duty.split, ...duty.pay, duty.paid].map(timed(length)),
  );
  row.events = duty.events;
  return row;
}

export const guide = byId("run-guide");
guide.tBodies[0].append(...duties.map(guideRow));
guide.classList.toggle("untyped", !duties.some((duty) => duty.type));
guide.classList.toggle("one-depot", duties.every((duty) => duty.depot === duties[0].depot));
