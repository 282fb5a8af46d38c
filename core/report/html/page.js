// Hovering, legends and sorting. The page reads the same without them.
"use strict";

const readout = document.createElement("div");
readout.className = "readout";
readout.hidden = true;
document.body.append(readout);
document.body.classList.add("scripted");

function clearReadout() {
  readout.hidden = true;
  document.querySelectorAll(".cursor").forEach((cursor) => cursor.remove());
}

function showReadout(event, heading, rows) {
  const title = document.createElement("b");
  title.textContent = heading;
  readout.replaceChildren(title);
  for (const { series, value } of rows) {
    const [row, label, number] = ["div", "span", "span"].map((tag) => document.createElement(tag));
    label.textContent = series.dataset.label;
    label.style.borderLeft = `4px solid ${getComputedStyle(series).color}`;
    label.style.paddingLeft = "0.4em";
    number.textContent = value;
    row.append(label, number);
    readout.append(row);
  }
  readout.hidden = false;
  const beside = (at, size, room) => Math.max(0, at + 16 + size > room ? at - 16 - size : at + 16);
  readout.style.left = `${beside(event.clientX, readout.offsetWidth, innerWidth)}px`;
  readout.style.top = `${beside(event.clientY, readout.offsetHeight, innerHeight)}px`;
}

// From "first-pixel last-pixel low high is-logarithmic": a value's pixel, or NaN out of the frame.
function scaleOf(text) {
  const [first, last, low, high, log] = text.split(" ").map(Number);
  const along = log ? Math.log : (value) => value;
  return (value) => {
    const share = (along(value) - along(low)) / (along(high) - along(low));
    return Math.abs(share - 0.5) < 0.501 ? first + share * (last - first) : NaN;
  };
}

function pointsOf(frame) {
  const across = scaleOf(frame.dataset.x);
  const up = scaleOf(frame.dataset.y);
  return [...frame.querySelectorAll("[data-values]")].flatMap((series) =>
    series.dataset.values.split(";").map((text) => {
      const [x, ...values] = text.split(" ");
      return { series, x, value: values.join(" to "), left: across(+x), top: up(+values[0]) };
    }),
  );
}

// Reads the nearest point, and each other series that has a point at the same x.
function readPoints(event, frame, points) {
  const pointer = new DOMPoint(event.clientX, event.clientY);
  const { x, y } = pointer.matrixTransform(frame.getScreenCTM().inverse());
  const shown = points.filter((point) => !point.series.classList.contains("hidden"));
  let nearest = null;
  let least = Infinity;
  for (const point of shown) {
    const distance = Math.hypot(point.left - x, (point.top - y) / 6);
    if (distance < least) {
      [nearest, least] = [point, distance];
    }
  }
  if (!nearest) {
    return;
  }
  const rows = shown.filter((point) => point.x === nearest.x).slice(0, 20);
  for (const point of rows.filter((row) => !isNaN(row.top))) {
    const cursor = document.createElementNS(frame.namespaceURI, "circle");
    Object.entries({ class: "cursor", cx: point.left, cy: point.top, r: 3.5 }).forEach((entry) =>
      cursor.setAttribute(...entry),
    );
    point.series.append(cursor);
  }
  const { xLabel, dayZero } = frame.dataset;
  const date = () => new Date((+dayZero + +nearest.x) * 864e5).toISOString().slice(0, 10);
  showReadout(event, dayZero ? `${date()} (t = ${nearest.x})` : `${xLabel} = ${nearest.x}`, rows);
}

for (const plot of document.querySelectorAll(".plot")) {
  const frame = plot.querySelector("[data-x]");
  let points = null;
  const read = (event) => {
    const { name, value } = event.target.dataset;
    clearReadout();
    if (value) {
      showReadout(event, name, [{ series: event.target.parentNode, value }]);
    } else {
      readPoints(event, frame, (points ??= pointsOf(frame)));
    }
  };
  plot.addEventListener("pointermove", read);
  plot.addEventListener("pointerdown", read);
  plot.addEventListener("mouseleave", clearReadout);
}
addEventListener("scroll", clearReadout);

for (const button of document.querySelectorAll(".legend button")) {
  button.addEventListener("click", () => {
    const hide = button.getAttribute("aria-pressed") === "true";
    button.setAttribute("aria-pressed", !hide);
    button
      .closest("figure")
      .querySelectorAll(`.series[data-entry="${button.dataset.entry}"]`)
      .forEach((series) => series.classList.toggle("hidden", hide));
  });
}

// Missing numbers go last in either direction.
function sortBy(heading) {
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const isText = heading.classList.contains("text");
  const textOf = (row) => row.cells[heading.cellIndex].textContent.replace(isText ? "" : /,/g, "");
  const compare = isText
    ? (a, b) => direction * a.localeCompare(b, "en", { numeric: true })
    : (a, b) => isNaN(a) - isNaN(b) || direction * (a - b);
  const body = heading.closest("table").tBodies[0];
  body.append(...[...body.rows].sort((a, b) => compare(textOf(a), textOf(b))));
  [...heading.parentNode.cells].forEach((cell) => cell.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
}

for (const heading of document.querySelectorAll("th")) {
  heading.tabIndex = 0;
  heading.addEventListener("click", () => sortBy(heading));
  heading.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(heading));
}
