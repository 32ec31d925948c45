// Each bus's state of charge through the day, and each place's load.

import { make } from "./dom.js";
import { chargesIn, clock, percent } from "./schedule.js";

function drawn(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const shape = (className, d, title = "") => drawn("path", { class: className, d }, drawn("title", {}, title));

// Its shapes have seconds across, and from `top` down to `bottom` what they show, with its sign turned.
function curveRow([start, end], name, about, [top, bottom], shapes) {
  const picture = drawn("svg", {
    viewBox: `${start} ${-top} ${end - start} ${top - bottom}`, preserveAspectRatio: "none", role: "img", "aria-label": `${name}: ${about}`,
  }, ...shapes);
  const label = make("span", "name", name, make("small", "", about));
  label.title = `${name}: ${about}`;
  return make("div", "row", label, make("div", "track", picture));
}

function busRow(day, [name, type, floor, runsLow, levels]) {
  const lowest = Math.min(...levels.map(([, share]) => share));
  const [bottom, first, last] = [Math.min(0, 100 * lowest), levels[0][0], levels.at(-1)[0]];
  const line = (points) => points.map(([time, share]) => `L${time} ${-100 * share}`).join("");
  const shapes = [
    shape("level", `M${first} ${-bottom}${line(levels)}V${-bottom}`, `${name}, ${type}: lowest ${percent(lowest)}, and ${percent(levels.at(-1)[1])} at ${clock(last)}`),
    ...chargesIn(name, day).map((charge) => shape("charging", `M${charge.start} ${-bottom}V-100H${charge.end}V${-bottom}`, charge.text)),
    runsLow ? shape("too-low", `M${first} ${-100 * floor}${line(underFloor(levels, floor))}V${-100 * floor}`, `Under the floor, down to ${percent(lowest)}`) : "",
    shape("limit", `M${first} ${-100 * floor}H${last}`),
  ];
  const row = curveRow(day.span, name, `lowest ${percent(lowest)}`, [108, bottom], shapes);
  row.classList.toggle("illegal", runsLow);
  return row;
}

// The levels held down to the floor, with the moments at which they cross it.
function underFloor(levels, floor) {
  return levels.flatMap(([time, share], at) => {
    const [since, before] = levels[Math.max(0, at - 1)];
    const crossing = (before - floor) * (share - floor) < 0 ? [[since + ((time - since) * (before - floor)) / (before - share), floor]] : [];
    return [...crossing, [time, Math.min(share, floor)]];
  });
}

function siteRow(day, [name, chargers, kw, loads]) {
  const [most, buses] = [2, 1].map((column) => Math.max(0, ...loads.map((load) => load[column])));
  const scale = 100 / Math.max(chargers * kw, most);
  const steps = loads.map(([time, , load]) => `H${time}V${-load * scale}`).join("");
  const row = curveRow(day.span, name, `up to ${most.toLocaleString("en")} kW`, [108, 0], [
    shape("level", `M${loads[0]?.[0] ?? 0} 0${steps}`, `${name}: at most ${most} kW, and ${buses} of ${chargers} chargers`),
    shape("limit", `M${day.span[0]} ${-chargers * kw * scale}H${day.span[1]}`),
  ]);
  row.firstChild.append(make("small", "", `${buses} of ${chargers} chargers`));
  row.classList.toggle("illegal", buses > chargers);
  return row;
}

function curves([start, end], className, ariaLabel, rows) {
  const [hours, every] = [make("div", "track"), end - start > 20 * 3600 ? 7200 : 3600];
  for (let time = start; time < end; time += every) {
    hours.appendChild(make("span", "", clock(time))).style.left = `${(100 * (time - start)) / (end - start)}%`;
  }
  const chart = make("div", `gantt energy ${className}`, make("div", "head", make("div", "axis", make("span", "name"), hours)), ...rows);
  chart.style.setProperty("--hour", `${360000 / (end - start)}%`);
  return Object.assign(chart, { role: "group", ariaLabel, tabIndex: 0 });
}

// Buses that run low come first.
export function batteryCharts(day) {
  const legend = (...keys) => make("p", "legend", ...keys.map(([className, text]) => make("span", "", make("i", className), ` ${text} `)));
  const { buses, sites } = day.energy;
  const ofBuses = [
    legend(["level", "state of charge"], ["charging", "charging"], ["limit", "floor"], ["too-low", "under the floor"]),
    curves(day.span, "of-buses", "State of charge of each bus", buses.toSorted((a, b) => b[3] - a[3]).map((bus) => busRow(day, bus))),
  ];
  const ofSites = [
    legend(["level", "load in kW, without the night's charging"], ["limit", "all chargers at full power"]),
    curves(day.span, "of-sites", "Load at each place with chargers", sites.map((site) => siteRow(day, site))),
  ];
  return sites.length ? [...ofBuses, ...ofSites] : ofBuses;
}
