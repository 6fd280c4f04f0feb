// Drawing the map. It knows the view and the selection, and nothing of the page around it.

const CLICK_PIXELS = 9;
const LINES_FROM_CELL_PIXELS = 14;
// The corners of each marker, in radii. Any other is a circle.
const MARKERS = {
  square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
  diamond: [[0, -1], [1, 0], [0, 1], [-1, 0]],
  equilateral_triangle: [[0, -1], [0.87, 0.5], [-0.87, 0.5]],
  cross_fill: [[0.3, 1], [0.3, 0.3], [1, 0.3], [1, -0.3], [0.3, -0.3], [0.3, -1],
    [-0.3, -1], [-0.3, -0.3], [-1, -0.3], [-1, 0.3], [-0.3, 0.3], [-0.3, 1]],
};

function drawMarker(pen, [x, y], marker, colour, size) {
  pen.beginPath();
  if (MARKERS[marker]) for (const [dx, dy] of MARKERS[marker]) pen.lineTo(x + dx * size / 2, y + dy * size / 2);
  else pen.arc(x, y, size / 2, 0, 2 * Math.PI);
  pen.closePath();
  Object.assign(pen, { fillStyle: colour, strokeStyle: "#000", lineWidth: size / 8 });
  pen.fill();
  pen.stroke();
}

function roundLength(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * [5, 2, 1].find((factor) => factor * power <= most);
}

const lengthText = (metres) => (metres >= 1000 ? `${metres / 1000} km` : `${metres} m`);

class MapView {
  constructor(canvas, data) {
    Object.assign(this, { canvas, layers: data.layers, grid: data.grid, mode: 0, selected: [], cell: -1 });
    const [west, south, east, north] = data.extent;
    const main = [west, -north, east, -south];
    const reach = Math.max(east - west, north - south, 2000);
    const around = main.map((edge, side) => edge + (side < 2 ? -reach : reach));
    const near = this.layers.flatMap((layer) => layer.boxes).flatMap(corners)
      .filter(([x, y]) => overlap([x, y, x, y], around));
    this.home = boxOf([...corners(main), ...near]);
  }

  colouringOf(layer) {
    return layer.colourings[this.mode] ?? layer.colourings[0];
  }

  // From afar, a large network's risk and trace are those of its squares: the cables held are only the worst.
  get gridColouring() {
    if (!this.grid || this.grid.size * this.scale >= LINES_FROM_CELL_PIXELS) return undefined;
    return [this.grid.risk, this.grid.trace].find(({ name }) => name === this.colouringOf(this.layers[0]).name);
  }

  get shownLayers() {
    return this.layers.slice(this.gridColouring ? 1 : 0).filter((layer) => !layer.isHidden);
  }

  resize() {
    const { clientWidth, clientHeight } = this.canvas;
    if (!clientWidth) return;
    Object.assign(this, { width: clientWidth, height: clientHeight, density: Math.max(devicePixelRatio, 2) });
    this.canvas.width = clientWidth * this.density;
    this.canvas.height = clientHeight * this.density;
    if (!this.scale) this.fit(this.home);
    this.draw();
  }

  scaleFor(box) {
    return 0.92 * Math.min(this.width / Math.max(box[2] - box[0], 50), this.height / Math.max(box[3] - box[1], 50));
  }

  fit(box, margin = 0) {
    this.centre = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
    this.scale = this.scaleFor(box.map((edge, side) => edge + (side < 2 ? -margin : margin)));
  }

  toPlace([x, y]) {
    return [this.centre[0] + (x - this.width / 2) / this.scale, this.centre[1] + (y - this.height / 2) / this.scale];
  }

  toPixel([x, y]) {
    return [(x - this.centre[0]) * this.scale + this.width / 2, (y - this.centre[1]) * this.scale + this.height / 2];
  }

  pan(dx, dy) {
    this.centre = [this.centre[0] - dx / this.scale, this.centre[1] - dy / this.scale];
  }

  zoom(factor, pixel = [this.width / 2, this.height / 2]) {
    const place = this.toPlace(pixel);
    this.scale = Math.max(this.scaleFor(this.home) / 20, Math.min(this.scale * factor, 40));
    const moved = this.toPixel(place);
    this.pan(pixel[0] - moved[0], pixel[1] - moved[1]);
  }

  // The asset under a pixel. Distance is to the edge of what is drawn, so a bold line wins over one below it.
  assetAt(pixel) {
    const place = this.toPlace(pixel), reach = CLICK_PIXELS / this.scale;
    const box = [place[0] - reach, place[1] - reach, place[0] + reach, place[1] + reach];
    let found = null, least = CLICK_PIXELS;
    for (const layer of this.shownLayers) {
      const { classes, codes } = this.colouringOf(layer);
      layer.lines.forEach((lines, row) => {
        if (codes[row] < 0 || !overlap(layer.boxes[row], box)) return;
        for (const line of lines) {
          const pixels = distanceToLine(place, line) * this.scale - classes[codes[row]][2] / 2;
          if (pixels < least) [found, least] = [{ layer, row }, pixels];
        }
      });
    }
    return found;
  }

  cellAt(pixel) {
    if (!this.grid) return -1;
    const [x, y] = this.toPlace(pixel), { size, places, risk } = this.grid;
    return risk.codes.findIndex((_, cell) =>
      places[2 * cell] === Math.floor(x / size) && places[2 * cell + 1] === Math.floor(-y / size));
  }

  cellRectangle(cell) {
    const { size, places } = this.grid;
    const side = size * this.scale;
    return [...this.toPixel([places[2 * cell] * size, -(places[2 * cell + 1] + 1) * size]), side + 0.3, side + 0.3];
  }

  draw() {
    const pen = this.canvas.getContext("2d");
    pen.setTransform(this.density, 0, 0, this.density, 0, 0);
    pen.lineCap = pen.lineJoin = "round";
    pen.fillStyle = "#fff";
    pen.fillRect(0, 0, this.width, this.height);
    if (this.grid) this.drawGrid(pen);
    const view = [...this.toPlace([-9, -9]), ...this.toPlace([this.width + 9, this.height + 9])];
    const weight = Math.max(this.grid ? 0.35 : 0.6, Math.min(0.75 + this.scale * 1.5, 1.7, this.scale * 12));
    for (const { layer, row } of this.selected) this.stroke(pen, layer, [row], "#ffe14d", 9 + 4 * weight);
    for (const layer of this.shownLayers) {
      const { classes, codes, markers } = this.colouringOf(layer);
      const rows = classes.map(() => []);
      layer.boxes.forEach((box, row) => overlap(box, view) && rows[codes[row]]?.push(row));
      pen.setLineDash(layer.isDashed ? [6, 5] : []);
      classes.forEach(([, colour, width], code) => {
        if (!markers[code]) this.stroke(pen, layer, rows[code], colour, width * (layer === this.layers[0] ? weight : 1));
        else for (const row of rows[code]) drawMarker(pen, this.toPixel(layer.boxes[row]), markers[code], colour, width * weight * 0.8);
      });
    }
    pen.setLineDash([]);
    this.drawScaleBar(pen);
  }

  stroke(pen, layer, rows, colour, width) {
    pen.strokeStyle = pen.fillStyle = colour;
    pen.lineWidth = width;
    for (const row of rows) {
      const box = layer.boxes[row];
      if (!layer.isPoints && width < 3 && Math.max(box[2] - box[0], box[3] - box[1]) * this.scale < 2) {
        const [x, y] = this.toPixel(box); // From afar a square is as good as the line, and much quicker.
        pen.fillRect(x - width / 2, y - width / 2, width + 0.5, width + 0.5);
        continue;
      }
      pen.beginPath();
      for (const line of layer.lines[row].filter((points) => points.length)) {
        const [x, y] = this.toPixel(line[0]);
        pen.moveTo(x + 0.01, y); // A point, too, needs some length for its round ends to be drawn.
        for (const point of line) pen.lineTo(...this.toPixel(point));
      }
      pen.stroke();
    }
  }

  drawGrid(pen) {
    const shown = this.gridColouring, { classes, codes } = shown ?? this.grid.risk;
    pen.fillStyle = "#e9ecef";
    codes.forEach((code, cell) => {
      if (shown) pen.fillStyle = classes[code][1];
      pen.fillRect(...this.cellRectangle(cell));
    });
    if (this.cell < 0) return;
    pen.strokeStyle = "#000";
    pen.lineWidth = 1.5;
    pen.strokeRect(...this.cellRectangle(this.cell));
  }

  drawScaleBar(pen) {
    const metres = roundLength(130 / this.scale);
    const length = metres * this.scale, top = this.height - 14;
    this.scaleBar = { metres, length };
    pen.fillStyle = "rgba(255, 255, 255, .85)";
    pen.fillRect(6, top - 21, length + 16, 30);
    pen.fillStyle = getComputedStyle(this.canvas).color;
    pen.fillRect(14, top, length, 2);
    for (const x of [14, 13 + length]) pen.fillRect(x, top - 4, 1, 4);
    pen.font = "12px sans-serif";
    pen.fillText(lengthText(metres), 20, top - 5);
  }
}
