// The page around the map: legend, details, search, gestures and printing. Text goes in as text only.

const MOST_LISTED = 40;

function showDetails(title, fields, row) {
  const lines = fields.filter((field) => textOf(field, row))
    .map((field) => element("div", element("dt", field.label), element("dd", textOf(field, row))));
  byId("details").replaceChildren(element("h3", title), element("dl", ...lines));
}

function markerSwatch(marker, colour, size) {
  const swatch = Object.assign(element("canvas"), { width: 32, height: 32 });
  drawMarker(swatch.getContext("2d"), [16, 16], marker, colour, 2.2 * size);
  return swatch;
}

function showLegend(view) {
  const keys = view.layers.filter((layer) => layer.isPlaced && !layer.isHidden).flatMap((layer) => {
    const isGrid = view.gridColouring && layer === view.layers[0];
    const { title, classes, markers } = isGrid ? view.gridColouring : view.colouringOf(layer);
    const key = element("ul", element("li", isGrid ? `${title}, by square` : title));
    key.className = "key";
    for (const [code, [label, colour, size]] of [...classes.entries()].reverse()) {
      if (!label) continue;
      const swatch = markers[code] ? markerSwatch(markers[code], colour, size) : element("i");
      swatch.style.color = colour;
      if (!markers[code]) swatch.className = isGrid ? "columns" : layer.isPoints ? "point" : layer.isDashed ? "dashed" : "";
      key.append(element("li", swatch, label));
    }
    return layer.followsColouring && key.children.length === 1 ? [] : [key];
  });
  byId("legend").replaceChildren(...keys);
}

function listenToGestures(view, redraw, click) {
  const { canvas } = view, pointers = new Map();
  const pixelOf = (event) => [event.offsetX, event.offsetY];
  let travelled = 0;
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pixelOf(event));
    travelled = pointers.size > 1 ? Infinity : 0;
  };
  canvas.onpointermove = (event) => {
    const before = pointers.get(event.pointerId), now = pixelOf(event);
    if (!before) return;
    pointers.set(event.pointerId, now);
    travelled += Math.hypot(now[0] - before[0], now[1] - before[1]);
    const other = [...pointers.values()].find((pixel) => pixel !== now);
    const apart = (pixel) => Math.hypot(pixel[0] - other[0], pixel[1] - other[1]) || 1;
    if (other) view.zoom(apart(now) / apart(before), other);
    else view.pan(now[0] - before[0], now[1] - before[1]);
    redraw();
  };
  canvas.onpointerup = (event) => pointers.delete(event.pointerId) && travelled < 5 && click(pixelOf(event));
  canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.ondblclick = (event) => redraw(view.zoom(2, pixelOf(event)));
  canvas.addEventListener("wheel", (event) => {
    if (document.activeElement !== canvas && !event.ctrlKey) return; // The reader is scrolling past.
    event.preventDefault();
    redraw(view.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.1 : 0.003)), pixelOf(event)));
  }, { passive: false });
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    if ((!step && !factor) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    redraw(step ? view.pan(...step) : view.zoom(factor));
  };
  byId("zoom-in").onclick = () => redraw(view.zoom(2));
  byId("zoom-out").onclick = () => redraw(view.zoom(0.5));
  byId("zoom-all").onclick = () => redraw(view.fit(view.home));
}

function offerColourings(view, redraw) {
  const { colourings } = view.layers[0];
  const buttons = colourings.length > 1 ? colourings.map(({ name }) => element("button", name)) : [];
  const choose = (mode) => {
    view.mode = mode;
    buttons.forEach((button, index) => button.setAttribute("aria-pressed", index === mode));
    redraw();
  };
  buttons.forEach((button, mode) => (button.onclick = () => choose(mode)));
  byId("colourings").append(...buttons);
  choose(0);
  return choose;
}

// HV circuits cross the whole map, so beside cables they are hidden until asked for.
function offerLayers(view, redraw) {
  for (const layer of view.layers.slice(1).filter((layer) => layer.isPlaced && !layer.followsColouring)) {
    layer.isHidden = layer.isDashed && view.layers[0].isPlaced;
    layer.checkbox = Object.assign(element("input"), { type: "checkbox", checked: !layer.isHidden });
    layer.checkbox.onchange = () => redraw((layer.isHidden = !layer.checkbox.checked));
    byId("layers").append(element("label", layer.checkbox, `${layer.noun}s`));
  }
}

function startMap(data) {
  const { layers } = data, hint = [...byId("details").childNodes];
  const shaped = data.extent ? [...layers, data.surroundings].filter(Boolean) : [];
  shaped.forEach((layer) => decodeShapes(layer, data.unitsPerMetre));
  const view = data.extent ? new MapView(document.querySelector("canvas"), data) : null;
  let frame = 0, chooseColouring = null;
  const redraw = () => {
    frame ||= requestAnimationFrame(() => {
      frame = 0;
      view.draw();
      showLegend(view);
    });
  };

  const showList = () => byId("details").replaceChildren(...hint);

  function select(assets, { goThere }) {
    if (assets.length === 1) {
      const [{ layer, row }] = assets;
      showDetails(nameOf(assets[0]), layer.fields.filter((field) => field.name !== layer.id), row);
      document.querySelector("#details h3").after(atOtherBudget(data, assets[0]));
    }
    if (assets.length && data.budgets) {
      const projects = new Set(assets.map(({ layer, row }) => textOf(fieldOf(layer, "project_id"), row)));
      const brief = projects.size === 1 ? briefLink(data, [...projects][0], "The project's brief") : "";
      byId("details").prepend(styled("p", "links", link("All projects", () => (showList(), mark([]))), brief));
    }
    mark(assets, { goThere });
  }

  function mark(assets, { goThere } = {}) {
    if (!view) return;
    for (const { layer } of assets) if (layer.isHidden) layer.checkbox.click();
    Object.assign(view, { selected: assets.length === 1 ? withGroup(assets[0], view) : assets, cell: -1 });
    const points = assets.flatMap(({ layer, row }) => corners(layer.boxes[row]));
    if (goThere && points.length) view.fit(boxOf(points), 200);
    redraw();
  }

  function list(title, assets) {
    const buttons = assets.slice(0, MOST_LISTED).map((asset) => button(nameOf(asset), () => select([asset], { goThere: true })));
    byId("details").replaceChildren(...(title ? [element("h3", title), ...buttons] : hint));
    select(assets.slice(0, 2000), { goThere: true });
  }

  function search(text) {
    const found = text ? findAssets(layers, text) : [];
    const partial = layers.every((layer) => layer.isComplete) ? "" : " This file holds only part of the register.";
    const count = found.length > MOST_LISTED ? `The first ${MOST_LISTED} of ${found.length}` : found.length;
    const message = found.length ? `${count} found for ${text}` : `Nothing found for ${text}.${partial}`;
    list(text && message, found);
  }

  const input = document.querySelector("#search input");
  byId("search").onsubmit = (event) => {
    event.preventDefault();
    search(input.value.trim().replace(/\s+/g, " "));
  };
  for (const id of document.querySelectorAll("a.find")) id.onclick = () => search((input.value = id.textContent));
  if (data.briefs) offerBriefs(data);
  if (data.budgets) offerBudgets(data, {
    onMove: () => (showList(), mark([]), chooseColouring?.(0)),
    locate: (rows) => {
      const assets = rows.map((row) => ({ layer: layers[0], row }));
      return view ? mark(assets, { goThere: true }) : list(`${rows.length} in this project`, assets);
    },
  });
  if (!view) return null;

  offerLayers(view, redraw);
  view.resize();
  new ResizeObserver(() => matchMedia("print").matches || view.resize()).observe(view.canvas);
  chooseColouring = offerColourings(view, redraw);
  showLegend(view);
  listenToGestures(view, redraw, (pixel) => {
    const asset = view.assetAt(pixel);
    showList();
    select(asset ? [asset] : [], { goThere: false });
    if (!asset) view.cell = view.cellAt(pixel);
    if (view.cell >= 0) showDetails(`Square of ${data.grid.size.toLocaleString("en")} m`, data.grid.fields, view.cell);
  });
  return view;
}

const mapView = byId("map-data") && startMap(JSON.parse(byId("map-data").textContent));

let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll("details:not([open])")];
  unfolded.forEach((details) => (details.open = true));
});
addEventListener("afterprint", () => unfolded.forEach((details) => (details.open = false)));
