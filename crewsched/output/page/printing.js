// A button prints only its own papers, for the duties that the filters show. The browser's own command prints the report.
const PAPERS = {
  cards: () => shownDuties().map(card),
  sheets: () => blocks.filter(([, events]) => matches(events)).map(blockSheet),
  guide: () => [],
  changes: () => [],
};

for (const button of document.querySelectorAll("[data-prints]")) {
  button.addEventListener("click", () => {
    document.body.dataset.printing = button.dataset.prints;
    print();
  });
}
addEventListener("beforeprint", () => {
  const chosen = document.body.dataset.printing;
  if (!chosen) charts.forEach((chart) => chart.rows.forEach(drawBars));
  byId("cards").replaceChildren(...PAPERS[chosen ?? "cards"]());
});
addEventListener("afterprint", () => delete document.body.dataset.printing);
