// The shape, bow up, with slots to drag.

const shapeView = new View(byId("slots-editor"));
let shape = null; // slots as [forward, left, up], and a hull's radius

const slotSpot = ([forward, left]) => shapeView.project(-left, forward, 0);

function drawShape(refit) {
  const view = shapeView;
  view.measure();
  view.ctx.fillStyle = WATER.open;
  view.ctx.fillRect(0, 0, view.width, view.height);
  if (!shape) return;
  const { slots, radius } = shape;
  const places = slots.map(([forward, left]) => [-left, forward]);
  const [low, high] = extentOf(places, radius);
  if (refit) view.fit([low, high], 0.22 * Math.max(high[0] - low[0], high[1] - low[1]));
  view.paint(arrow([view.width - 14, 32], [view.width - 14, 10]), { stroke: "#5b7083", width: 1.5 });
  slots.forEach((slot, i) => {
    const hull = view.circle(slotSpot(slot), Math.max(radius * view.scale, slots.length > 30 ? 1.5 : 6));
    view.paint(hull, { fill: colourOf(i), stroke: "#fff", width: 1.5 });
  });
  drawScale(view, false);
}

// The slots are written as they are shown, so the keys that would size or turn them again go.
function writeShape(slots) {
  const flat = slots.every(([, , up]) => !up);
  const offsets = slots.map((slot) => slot.slice(0, flat ? 2 : 3));
  const spent = ["spacing", "scale", "rotate_deg", "shear", "translate"].map((name) => [["formation", name], null]);
  change(() => [[["formation", "shape"], { offsets }], ...spent]);
}

shapeView.grab = (spot) => {
  const slots = shape?.slots ?? [];
  const away = (slot) => distance(slotSpot(slot), spot);
  const [slot] = slots.filter((each) => away(each) <= Math.max(GRIP, shape.radius * shapeView.scale)).sort((a, b) => away(a) - away(b));
  const rounded = (metres) => +metres.toFixed(shapeView.scale > 30 ? 2 : 1);
  const move = (to) => {
    const [east, north] = shapeView.placeAt(...to);
    slot.splice(0, 2, rounded(north), rounded(-east));
    drawShape(false);
  };
  return slot && { move, drop: () => writeShape(slots) };
};
listenForGestures(shapeView, () => drawShape(false));
new ResizeObserver(() => drawShape(true)).observe(shapeView.canvas);
