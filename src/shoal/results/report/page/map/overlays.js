// Radiation, the scale bar and the compass.

const HEAT = [[253, 240, 170], [250, 190, 80], [235, 110, 55], [180, 45, 95], [80, 20, 105]];

function heatColour(share) {
  const position = Math.max(0, Math.min(share || 0, 0.999)) * (HEAT.length - 1);
  const [low, high] = HEAT.slice(Math.floor(position));
  return `rgb(${low.map((value, i) => Math.round(value + (position % 1) * (high[i] - value)))})`;
}

function heatShare(rate) {
  const [low, high] = scene.radiation.range;
  return Math.log(Math.max(rate, low) / low) / Math.log(high / low);
}

function drawMeasured(view, t, alpha) {
  const { cells, cell } = scene.radiation;
  cells.x.forEach((x, i) => {
    if (cells.t[i] > t) return;
    const square = rectangle([x - cell / 2, cells.y[i] - cell / 2], [x + cell / 2, cells.y[i] + cell / 2]);
    view.paint(view.trace(square, floor), { fill: heatColour(heatShare(cells.rate[i])), alpha });
  });
}

function drawDoses(view, { robots }) {
  for (const { i, place, dose, working } of count > CROWD ? [] : robots) {
    const share = Math.min(heatShare(dose), 1);
    const halo = view.circle(view.project(...place), team.radii[i] * view.scale + 2 + 9 * share);
    if (working) view.paint(halo, { fill: heatColour(share), alpha: 0.55 });
  }
}

function drawSources(view, t) {
  const { sources, estimate, region, placedAt } = scene.radiation;
  for (const source of sources) {
    const [x, y] = view.project(...source);
    const tips = Array.from({ length: 10 }, (_, k) => {
      const reach = k % 2 ? 4 : 10;
      return [x + reach * Math.sin((k * TAU) / 10), y - reach * Math.cos((k * TAU) / 10)];
    });
    view.paint(new Path2D(`M${tips.join("L")}Z`), { fill: "#ffd21f", stroke: "#6b4e00" });
  }
  if (!estimate || t < placedAt) return;
  const z = estimate[2] ?? 0;
  const outline = view.trace(region.flatMap(([x, y]) => [x, y]), z);
  outline.closePath();
  view.paint(outline, { fill: "#b42d5f28", stroke: "#b42d5f", width: 1.5 });
  const [x, y] = view.project(estimate[0], estimate[1], z);
  view.paint(new Path2D(`M${x - 7} ${y}h14M${x} ${y - 7}v14`), { stroke: "#501469", width: 2 });
  view.label("Estimate", [x, y], 10, "#501469", 0);
}

function drawHeatKey(view) {
  const [x, y, width] = [view.width - 170, view.height - 22, 150];
  for (let i = 0; i < width; i++) {
    view.ctx.fillStyle = heatColour(i / width);
    view.ctx.fillRect(x + i, y, 1.5, 9);
  }
  const [low, high] = scene.radiation.range.map((rate) => +rate.toPrecision(2));
  view.write(String(low), x, y - 10);
  view.write(`${high} µSv/h`, x + width, y - 10, undefined, "right");
}

function drawScale(view, full) {
  const length = roundDown((full ? 120 : 60) / view.scale);
  const y = view.height - 14;
  view.paint(new Path2D(`M14 ${y - 4}v4h${length * view.scale}v-4`), { stroke: "#16324a", width: 1.5 });
  view.write(length >= 1000 ? `${length / 1000} km` : `${+length.toPrecision(1)} m`, 20, y - 10);
  if (!full) return;
  view.taken.push({ left: 0, top: y - 90, right: 44, bottom: view.height });
  const pointer = (from, east, north, colour) => {
    const [dx, dy] = [view.right, view.up].map((axis) => (12 * (east * axis[0] + north * axis[1])) / Math.hypot(east, north));
    view.paint(arrow([from[0] - dx, from[1] + dy], [from[0] + dx, from[1] - dy]), { stroke: colour, width: 1.8 });
  };
  pointer([26, y - 42], 0, 1, "#16324a");
  view.write("N", 40, y - 42);
  const [wind, from] = world.wind ?? [0, 0];
  const flows = { current: world.current, wind: [Math.sin, Math.cos].map((share) => -wind * share(from / DEGREES)) };
  Object.entries(flows).filter(([, flow]) => Math.hypot(...flow) > 0).forEach(([name, flow], k) => {
    pointer([26, y - 74 - 30 * k], ...flow, "#0b6fb8");
    view.write(`${name} ${+Math.hypot(...flow).toPrecision(2)} m/s`, 44, y - 74 - 30 * k, "#0b6fb8");
  });
}
