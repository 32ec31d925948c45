import { blockSheet, card } from "./cards.js";
import { blocks } from "./day.js";
import { byId } from "./dom.js";
import { charts, matches, shownDuties } from "./filters.js";

// Cards and sheets are made as they are printed, for the duties that the filters show.
const PAPERS = {
  cards: () => shownDuties().map(card),
  sheets: () => blocks.filter(([, events]) => matches(events)).map(blockSheet),
};

addEventListener("beforeprint", () => {
  const chosen = document.body.dataset.printing;
  if (!chosen) charts.forEach((chart) => chart.rows.forEach((row) => chart.draw(row)));
  byId("cards").replaceChildren(...(PAPERS[chosen ?? "cards"]?.() ?? []));
});
