// A project's brief: one page, made when it is asked for. Text goes in as text only.

const BRIEF_MAP = { width: 560, height: 390, leastSpanM: 160 };

function drawn(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function halfway(line) {
  const steps = line.slice(1).map(([x, y], index) => Math.hypot(x - line[index][0], y - line[index][1]));
  let left = steps.reduce((sum, step) => sum + step, 0) / 2, index = 0;
  while (index < steps.length - 1 && left > steps[index]) left -= steps[index++];
  return line[index].map((from, axis) => from + ((line[index + 1] ?? line[index])[axis] - from) * (left / steps[index] || 0));
}

function briefMap(data, page, numbered) {
  const [cables] = data.layers, { width, height, leastSpanM } = BRIEF_MAP;
  const points = data.extent ? page.rows.flatMap((row) => corners(cables.boxes[row])) : [];
  if (!points.length) return styled("p", "aside", "The inputs give no location for these cables.");
  const [west, north, east, south] = boxOf(points), centre = [(west + east) / 2, (north + south) / 2];
  const scale = 0.8 * Math.min(width / Math.max(east - west, leastSpanM), height / Math.max(south - north, leastSpanM / 2));
  const toPixel = ([x, y]) => [(x - centre[0]) * scale + width / 2, (y - centre[1]) * scale + height / 2];
  const view = [-1, 1].flatMap((side) => [centre[0] + side * width / 2 / scale, centre[1] + side * height / 2 / scale]);
  const inView = (layer) => layer.boxes.flatMap((box, row) => (overlap(box, view) ? [row] : []));
  const path = (kind, layer, rows) => drawn("path", {
    class: kind,
    d: rows.flatMap((row) => layer.lines[row]).filter((line) => line.length)
      .map((line) => `M${line.map((point) => toPixel(point).map((at) => at.toFixed(1))).join("L")}`).join(""),
  });
  const near = inView(cables), { years } = data.budgets.stops[data.budgets.plan];
  const failures = page.points.map(([x, y]) => toPixel([x, -y])).map(([cx, cy]) => drawn("circle", { cx, cy, r: 4.5 }));
  const numbers = page.rows.slice(0, numbered).flatMap((row, index) => {
    const line = cables.lines[row].find((points) => points.length);
    const [x, y] = line ? toPixel(halfway(line)) : [];
    return line ? [drawn("text", { class: "cable", x: x + 7, y: y - 8 }, index + 1)] : [];
  });
  const metres = roundLength(130 / scale);
  return drawn("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `Map of ${page.name}` },
    ...(data.surroundings ? [path("kept", data.surroundings, inView(data.surroundings))] : []),
    path("kept", cables, near), path("other", cables, near.filter((row) => years[row] !== "0")),
    path("own", cables, page.rows), ...failures, ...numbers,
    drawn("path", { class: "scale", d: `M14,${height - 18}v5h${metres * scale}v-5` }),
    drawn("text", { x: 19, y: height - 20 }, lengthText(metres)), drawn("text", { x: width - 38, y: 22 }, "N ↑"));
}

function briefTable({ headings, isNumber, rows }, place, isNumbered) {
  const line = (tag, cells, first) => element("tr", ...(isNumbered ? [element(tag, first)] : []),
    ...cells.map((text, column) => styled(tag, isNumber[column] ? "number" : "", text)));
  const lines = rows[place].map((cells, index) => line("td", cells, index + 1));
  return lines.length ? element("table", line("th", headings, ""), ...lines) : "";
}

function briefPage(data, place) {
  const { pages, cables, failures, signatures } = data.briefs, page = pages[place];
  const key = [["own", "This project"], ["other", "Other work in the plan"], ["kept", "Other cables"], ["point", "Failure"]]
    .map(([kind, label]) => element("li", styled("i", kind), label));
  const figures = page.figures.map(([label, text]) => element("div", element("dt", label), element("dd", text)));
  const map = briefMap(data, page, cables.rows[place].length);
  return styled("article", "brief",
    styled("p", "aside", [document.title, document.querySelector("header p").textContent].join(" · ")),
    element("h2", page.name),
    element("p", element("b", `Project ${page.id}, in ${page.year}`), page.about && ` · ${page.about}`),
    styled("div", "place", element("div", map, map.tagName === "svg" ? styled("ul", "key", ...key) : ""), element("dl", ...figures)),
    element("h3", "Why now"), styled("div", "why", page.why),
    styled("p", "aside", data.briefs.caution),
    element("h3", "Cables"), briefTable(cables, place, true), styled("p", "aside", page.moreCables),
    element("h3", "Failure history"), styled("p", "aside", page.history), briefTable(failures, place, false),
    element("footer", ...signatures.map((label) => element("span", label))));
}

// While briefs are open they take the report's place, on the screen and on paper.
function openBriefs(data, places) {
  const top = scrollY, opener = document.activeElement;
  const close = () => {
    document.body.classList.remove("in-briefs");
    byId("briefs").replaceChildren();
    opener.focus();
    scrollTo(0, top);
  };
  const back = button("Back to the report", close);
  const tools = styled("div", "tools", back, button("Print", () => print()), styled("span", "aside", data.briefs.note));
  byId("briefs").replaceChildren(tools, ...places.map((place) => briefPage(data, place)));
  byId("briefs").onkeydown = (event) => event.key === "Escape" && close();
  document.body.classList.add("in-briefs");
  scrollTo(0, 0);
  back.focus();
}

// A link to the brief of the project with this id, or nothing if the file has none.
function briefLink(data, id, text) {
  const place = data.briefs?.pages.findIndex((page) => page.id === id) ?? -1;
  return place < 0 ? "" : Object.assign(link(text, () => openBriefs(data, [place])), { className: "to-brief" });
}

function offerBriefs(data) {
  const { pages } = data.briefs, years = [...new Set(pages.map((page) => page.year))];
  const open = (year) => () => openBriefs(data, pages.flatMap((page, place) => (!year || page.year === year ? [place] : [])));
  const buttons = years.length > 1 ? years.map((year) => button(year, open(year))) : [];
  byId("all-briefs").append(element("b", "Project briefs"), ...buttons, button("All", open()), styled("span", "aside", data.briefs.note));
}
