const [dayStart, dayEnd] = data.span;
const share = (seconds) => `${(100 * seconds) / (dayEnd - dayStart)}%`;
const tip = byId("tip");

function showTip(bar) {
  const event = bar.event;
  const box = bar.getBoundingClientRect();
  tip.replaceChildren(
    make("b", "", event.trip ? `Route ${event.route}` : event.label),
    make("div", "", `${clock(event.start)} to ${clock(event.end)}, ${inMinutes(event)}`),
    make("div", "", event.from === event.to ? event.from : `${event.from} → ${event.to}`),
    make("small", "", [`Duty ${event.duty.id}`, event.block && `block ${event.block}`, event.trip && `trip ${event.trip}`].filter(Boolean).join(", ")),
  );
  tip.hidden = false;
  const below = box.bottom + 8 + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(4, Math.min(box.left, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${below ? box.bottom + 8 : box.top - tip.offsetHeight - 8}px`;
}

function place(element, start, end) {
  element.style.left = share(start - dayStart);
  element.style.width = share(end - start);
  return element;
}

function drawBars(row) {
  if (row.bars) return;
  const shown = row.events.filter((event) => event.end > event.start || event.trip);
  row.bars = shown.map((event) => {
    const bar = place(make("i", event.style, event.route ?? ""), event.start, event.end);
    bar.event = event;
    if (event.colour) bar.style.background = event.colour;
    return bar;
  });
  const takeovers = row.events.filter((event, at) => at && event.duty !== row.events[at - 1].duty);
  row.lastChild.append(...row.bars, ...takeovers.map((event) => place(make("i", "relief"), event.start, event.start)));
  fitLabels(row);
  highlight(row);
}

// A name that is cut short could be taken for another route's, so it shows whole or not at all.
function fitLabels(row) {
  const pixelsASecond = row.parentElement.trackWidth / (dayEnd - dayStart);
  for (const bar of row.bars) {
    const needed = [...(bar.event.route ?? "")].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 10 : 5.9), 1);
    bar.classList.toggle("narrow", needed > (bar.event.end - bar.event.start) * pixelsASecond && needed < 30);
    bar.classList.toggle("long", needed >= 30);
  }
}

function moveFocus(chart, event) {
  const row = event.target.closest(".row");
  if (!row) return;
  const rows = chart.rows.filter((each) => !each.hidden);
  const at = rows.indexOf(row);
  const next = { ArrowDown: at + 1, ArrowUp: at - 1, PageDown: at + 15, PageUp: at - 15, Home: 0, End: rows.length }[event.key];
  const sideways = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
  if (next !== undefined) rows[Math.max(0, Math.min(rows.length - 1, next))].focus();
  else if (sideways) select(row, Math.max(0, Math.min(row.bars.length - 1, row.at + sideways)));
  else if (event.key === "Enter" || event.key === " ") row.open();
  else if (event.key === "Escape") tip.hidden = true;
  else return;
  event.preventDefault();
}

function select(row, at) {
  document.querySelector(".gantt .current")?.classList.remove("current");
  row.at = at;
  row.bars[at].classList.add("current");
  showTip(row.bars[at]);
}

// Rows get their bars as they scroll into view, so that a thousand duties open at once.
function gantt(chart, lines, paperOf) {
  const hours = make("div", "track");
  const every = dayEnd - dayStart > 20 * 3600 ? 7200 : 3600;
  for (let time = dayStart; time < dayEnd; time += every) hours.append(place(make("span", "", clock(time)), time, time + every));
  chart.style.setProperty("--hour", share(3600));
  const watcher = new IntersectionObserver(
    (entries) => entries.forEach((entry) => entry.isIntersecting && drawBars(entry.target)),
    { root: chart, rootMargin: "600px" },
  );
  chart.rows = lines.map(([name, events], at) => {
    const row = make("div", "row", make("span", "name", name), make("div", "track"));
    Object.assign(row, { events, open: () => view(paperOf(at)), tabIndex: -1, role: "button", ariaLabel: `${name}, ${clock(events[0].start)} to ${clock(events.at(-1).end)}` });
    row.firstChild.title = name;
    watcher.observe(row);
    return row;
  });
  chart.append(make("div", "head", make("div", "axis", make("span", "name"), hours)), ...chart.rows);
  chart.trackWidth = hours.offsetWidth;
  chart.rows.slice(0, 60).forEach(drawBars);
  chart.addEventListener("mouseover", (event) => (event.target.event ? showTip(event.target) : (tip.hidden = true)));
  for (const name of ["mouseleave", "focusout"]) chart.addEventListener(name, () => (tip.hidden = true));
  chart.addEventListener("keydown", (event) => moveFocus(chart, event));
  chart.addEventListener("focusin", (event) => {
    const row = event.target.closest(".row");
    if (!row) return;
    for (const other of chart.rows) other.tabIndex = other === row ? 0 : -1;
    drawBars(row);
    if (row.matches(":focus-visible")) select(row, 0);
  });
  chart.addEventListener("click", (event) => event.target.closest(".row")?.open());
  return chart;
}
