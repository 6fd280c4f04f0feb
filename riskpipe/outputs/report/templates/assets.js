"use strict";
// The assets that the map holds: their shapes, their details, and finding them by place or by id.
// Places are in metres east and south of the map's centre, so that y runs down as on the screen.

function decodeShapes(layer, unitsPerMetre) {
  const { parts, points, steps } = layer.shapes;
  let part = 0, step = 0, x = 0, y = 0;
  layer.lines = parts.map((count) => Array.from({ length: count }, () =>
    Array.from({ length: points[part++] }, () => {
      x += steps[step++];
      y -= steps[step++];
      return [x / unitsPerMetre, y / unitsPerMetre];
    })));
  layer.boxes = layer.lines.map((lines) => boxOf(lines.flat()));
  layer.isPlaced = steps.length > 0;
}

function boxOf(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return box;
}

const corners = (box) => (box[0] <= box[2] ? [box.slice(0, 2), box.slice(2)] : []);
const overlap = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

function distanceToLine([x, y], line) {
  let least = Infinity;
  line.forEach(([ax, ay], index) => {
    const [bx, by] = line[index + 1] ?? [ax, ay];
    const dx = bx - ax, dy = by - ay;
    const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
    least = Math.min(least, Math.hypot(x - ax - along * dx, y - ay - along * dy));
  });
  return least;
}

function textOf(field, row) {
  const value = field?.values[row];
  if (value === null || value === undefined) return "";
  if (field.words) return field.words[value] ?? "";
  if (field.format === "year") return String(value);
  const digits = Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 };
  return value.toLocaleString("en", field.format === "share" ? { style: "percent", ...digits } : digits);
}

const fieldOf = (layer, name) => layer.fields.find((field) => field.name === name);
const nameOf = ({ layer, row }) => `${layer.noun} ${textOf(fieldOf(layer, layer.id), row)}`;

// An asset with the others of its group, such as its feeder, if the view has groups.
function withGroup({ layer, row }, view) {
  const values = fieldOf(layer, view.colouringOf(layer).group)?.values;
  if (!(values?.[row] >= 0)) return [{ layer, row }];
  return values.flatMap((value, other) => (value === values[row] ? [{ layer, row: other }] : []));
}

// The assets with this id; else those of the project with this id; else those with this name or carried
// value; else those whose id holds the text, or whose name or carried value does.
function findAssets(layers, text) {
  const folded = text.toLowerCase();
  const is = (id) => id.toLowerCase() === folded, holds = (id) => id.toLowerCase().includes(folded);
  const tests = [
    [(layer) => [layer.id], (id) => id === text],
    [(layer) => [layer.id], is],
    [() => ["project_id"], is],
    [(layer) => layer.searched, is],
    [(layer) => [layer.id], holds],
    [(layer) => layer.searched, holds],
  ];
  for (const [columns, matches] of tests) {
    const found = [];
    for (const layer of layers) {
      const fields = columns(layer).map((name) => fieldOf(layer, name));
      for (let row = 0; row < layer.count; row++) {
        if (fields.some((field) => matches(textOf(field, row)))) found.push({ layer, row });
      }
    }
    if (found.length) return found;
  }
  return [];
}
