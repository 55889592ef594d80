"use strict";
// Text from a feed reaches the page only through textContent.

const HOUR = 3600;
const ROUTES_AT_ONCE = 50;
const number = (value) => value.toLocaleString("en");
const twoDigits = (value) => String(Math.floor(value)).padStart(2, "0");
const clock = (s) => `${twoDigits(s / HOUR)}:${twoDigits((s / 60) % 60)}${s % 60 ? ":" + twoDigits(s % 60) : ""}`;
const headway = (s) => (s % 60 ? `${s} s` : `${s / 60} min`);
const lastOf = ({ start, step, length }) => start + step * (length - 1);

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function shape(tag, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

function progressionsIn(flat) {
  const all = [];
  for (let i = 0; i < flat.length; i += 3) all.push({ start: flat[i], step: flat[i + 1], length: flat[i + 2] });
  return all.sort((a, b) => a.start - b.start);
}

function ticks({ start, step, length }, top, bottom) {
  return Array.from({ length }, (_, i) => `M${(start + i * step) / 60} ${top}V${bottom}`).join("");
}

function lane(direction, progressions, hours, caption) {
  const [first, last] = [hours[0] * 60, hours.at(-1) * 60];
  const svg = shape("svg", { viewBox: `${first} 0 ${last - first} 34`, preserveAspectRatio: "none", role: "img" });
  const regular = progressions.filter((each) => each.length > 2);
  const irregular = progressions.filter((each) => each.length <= 2);
  svg.setAttribute("aria-label", `${regular.length} progressions`);
  svg.append(
    shape("path", { class: "hours", d: hours.map((hour) => `M${hour * 60} 0V34`).join("") }),
    shape("path", { class: "irregular", d: irregular.map((each) => ticks(each, 23, 32)).join("") }),
  );
  regular.forEach((each, i) => {
    // Steps of the golden angle keep neighbouring hues far apart; heights tell interleaved ones apart.
    const stroke = `hsl(${(210 + i * 137.5) % 360} 75% var(--lightness))`;
    const top = 2 + 3 * (i % 3);
    const d = `M${each.start / 60} ${top}H${lastOf(each) / 60}${ticks(each, top, 21)}`;
    const path = shape("path", { class: "progression", d });
    path.style.stroke = stroke;
    path.addEventListener("pointerenter", () => {
      caption.textContent = `${clock(each.start)} to ${clock(lastOf(each))} every ${headway(each.step)}, ${each.length} runs`;
    });
    svg.append(path);
  });
  return element("div", "lane", element("span", "", direction ? `dir ${direction}` : ""), svg);
}

function timeline(directions) {
  const lanes = directions.map(([direction, flat]) => [direction, progressionsIn(flat)]);
  const all = lanes.flatMap(([, progressions]) => progressions);
  // At least 04:00 to 26:00, so that most routes share one scale.
  const first = all.reduce((hour, each) => Math.min(hour, Math.floor(each.start / HOUR / 2) * 2), 4);
  const last = all.reduce((hour, each) => Math.max(hour, Math.floor(lastOf(each) / HOUR) + 1), 26);
  const stride = 2 * Math.ceil((last - first) / 32);
  const hours = Array.from({ length: Math.ceil((last - first) / stride) + 1 }, (_, i) => first + i * stride);
  const labels = hours.slice(0, -1).map((hour, i) => {
    const label = element("span", "", twoDigits(hour));
    label.style.left = `${(100 * i) / (hours.length - 1)}%`;
    return label;
  });
  const caption = element("div", "caption");
  return [
    ...lanes.map(([direction, progressions]) => lane(direction, progressions, hours, caption)),
    element("div", "lane", element("span", ""), element("div", "axis", ...labels)),
    caption,
  ];
}

function routeView({ name, rows, trips, sets, days }) {
  const facts = [`${number(trips[0])} trips`];
  facts.push(rows[0] === rows[1] ? `${number(rows[0])} rows` : `${number(rows[0])} → ${number(rows[1])} rows`);
  if (sets[0]) facts.push(`${number(sets[1])} of ${number(sets[0])} sets proved`);
  const header = element("header", "", element("b", "", name), element("span", "muted", facts.join(" · ")));
  if (!days.length) return element("div", "route", header, element("p", "muted", "No departure has an exact time."));

  const runsOf = ([, directions]) => directions.flatMap(([, flat]) => flat).reduce((sum, n, i) => sum + (i % 3 === 2 ? n : 0), 0);
  const busiestFirst = days.map((day) => [runsOf(day), ...day]).sort((a, b) => b[0] - a[0]);
  const choice = element("select", "", ...busiestFirst.map(([runs, service]) => new Option(`${number(runs)} runs: ${service}`)));
  choice.setAttribute("aria-label", "Service");
  const drawing = element("div", "");
  const draw = () => drawing.replaceChildren(...timeline(busiestFirst[choice.selectedIndex][2]));
  choice.addEventListener("change", draw);
  draw();
  header.append(choice);
  return element("div", "route", header, drawing);
}

function showRoutes(feed) {
  const data = feed.querySelector("script");
  if (!feed.open || !data) return;
  const routes = JSON.parse(data.textContent);
  data.remove();
  const [list, search, more] = [".routes", "input", ".more"].map((selector) => feed.querySelector(selector));
  let waiting;
  const showMore = () => {
    list.append(...waiting.splice(0, ROUTES_AT_ONCE).map(routeView));
    more.hidden = !waiting.length;
    more.textContent = `Show more routes (${number(waiting.length)} left)`;
  };
  const startOver = () => {
    waiting = routes.filter((route) => route.name.toLowerCase().includes(search.value.toLowerCase()));
    list.replaceChildren();
    showMore();
  };
  more.addEventListener("click", showMore);
  search.addEventListener("input", startOver);
  startOver();
}

function sortBy(header) {
  const ascending = header.ariaSort ? header.ariaSort === "descending" : header.cellIndex === 0;
  for (const other of header.parentElement.cells) other.ariaSort = null;
  header.ariaSort = ascending ? "ascending" : "descending";
  const valueOf = (row) => Number(row.cells[header.cellIndex]?.dataset.value ?? -1);
  const order = (a, b) => (header.cellIndex ? valueOf(a) - valueOf(b) : a.cells[0].textContent.localeCompare(b.cells[0].textContent));
  const body = header.closest("table").tBodies[0];
  body.append(...[...body.rows].sort((a, b) => (ascending ? order(a, b) : order(b, a))));
}

function openFeed(hash) {
  const feed = document.getElementById(hash.slice(1));
  if (!feed) return;
  feed.open = true;
  showRoutes(feed);
  feed.scrollIntoView();
}

for (const feed of document.querySelectorAll(".feed")) {
  feed.addEventListener("toggle", () => showRoutes(feed));
  showRoutes(feed);
}
for (const header of document.querySelectorAll("#feeds th")) header.addEventListener("click", () => sortBy(header));
for (const link of document.querySelectorAll("#feeds a")) link.addEventListener("click", () => openFeed(link.hash));
openFeed(location.hash);
