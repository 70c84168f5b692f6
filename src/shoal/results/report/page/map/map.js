// The map and its inset, for the report, the studio and the console alike.
//
// A page calls `setScene`, and then `show` with a source: `moment()` gives the time and the robots,
// `under` and `over` may draw more below and above them, and `drawn` is told of each picture.

const map = new View(byId("map"));
const inset = byId("inset") && new View(byId("inset"));
const camera = { following: false, adjusted: false, teamSize: 1 };
const OBLIQUE = [0.45, 1.05]; // azimuth and tilt of the 3-D view
const shows = (layer) => byId(layer)?.checked ?? true;
const largestHull = () => team.radii.reduce((a, b) => Math.max(a, b), 0);
let source = null;

function sizeOfTeam(moment) {
  const [low, high] = teamBox(moment);
  return Math.hypot(...high.map((value, i) => value - low[i])) + 6 * largestHull();
}

function fitAll(view) {
  const [low, high] = scene.extent;
  const reach = Math.max(high[0] - low[0], high[1] - low[1]);
  const walled = world.low[0] !== null && [0, 1].every((i) => world.high[i] - world.low[i] < 1.4 * reach);
  if (view.tilt) view.fit(box, 0);
  else if (walled) view.fit([[...world.low.slice(0, 2), low[2]], [...world.high.slice(0, 2), high[2]]], 0);
  else view.fit(scene.extent, 4 * largestHull() || 1);
}

function centreOnTeam(view, moment) {
  const [low, high] = teamBox(moment);
  view.centre = low.map((value, i) => (value + high[i]) / 2);
}

// No label goes under a button or a caption.
function avoidControls() {
  const frame = map.canvas.getBoundingClientRect();
  for (const control of map.canvas.parentNode.children) {
    const { left, top, width, height } = control.getBoundingClientRect();
    const [x, y] = [left - frame.left, top - frame.top];
    if (control !== map.canvas && width) map.taken.push({ left: x, top: y, right: x + width, bottom: y + height });
  }
}

function drawScene(view, moment) {
  const { t } = moment;
  const radiation = scene.radiation && shows("measured");
  drawGround(view);
  drawSurvey(view);
  if (radiation) drawMeasured(view, t, 0.6);
  for (const obstacle of world.obstacles) drawObstacle(view, obstacle, t);
  drawShips(view, t, shows("names"));
  if (shows("routes")) drawRoutes(view, t);
  source.under?.(view);
  if (shows("trails")) drawTrails(view, moment);
  if (shows("links")) drawLinks(view, moment);
  if (radiation) drawDoses(view, moment);
  if (shows("slots")) drawSlots(view, moment);
  drawRobots(view, moment, shows("names"));
  if (scene.radiation) drawSources(view, t);
  source.over?.(view);
  drawScale(view, view === map);
  view.placeLabels();
}

// It lies beside the map, and so hides none of it: a close-up of the team, or else the whole.
function drawInset(moment) {
  inset.measure();
  inset.turn(map.azimuth, map.tilt);
  if (camera.following) fitAll(inset);
  else {
    inset.scale = Math.min(inset.width, inset.height) / (1.15 * camera.teamSize);
    centreOnTeam(inset, moment);
  }
  drawScene(inset, moment);
}

function draw() {
  if (!source) return;
  const moment = source.moment();
  byId("status").textContent = source.status?.(moment) ?? "";
  map.measure();
  avoidControls();
  if (camera.following) centreOnTeam(map, moment);
  else if (!camera.adjusted) fitAll(map);
  drawScene(map, moment);
  if (inset?.canvas.clientWidth) drawInset(moment);
  source.drawn?.(moment);
}

function show(next) {
  source = next;
  byId("spatial").hidden = !scene.spatial;
  byId("follow").hidden = !next.followable;
  if (inset) inset.canvas.hidden = !next.followable;
  if (!next.followable) setFollowing(false);
  if (!scene.spatial) map.turn(0, 0);
  for (const [layer, present] of [["links", scene.links.length], ["measured", scene.radiation]]) {
    if (byId(layer)) byId(layer).parentNode.hidden = !present;
  }
  byId("key").replaceChildren();
  for (const { label, colour } of [...(next.key ?? []), ...world.depths]) {
    const entry = element("span", byId("key"));
    element("i", entry).style.background = colour;
    entry.append(label);
  }
  draw();
}

function setFollowing(following) {
  if (following) map.scale = Math.min(map.width, map.height) / (2 * camera.teamSize);
  camera.following = following;
  byId("follow").setAttribute("aria-pressed", following);
}

function onClick(id, action) {
  byId(id)?.addEventListener("click", (event) => {
    action(event);
    draw();
  });
}

function tellPointer({ offsetX, offsetY }) {
  byId("pointer").textContent = source && !map.tilt ? placeText(map.placeAt(offsetX, offsetY)) : "";
}

for (const [id, factor] of [["zoom-in", 1.6], ["zoom-out", 1 / 1.6]]) {
  onClick(id, () => {
    camera.adjusted = true;
    map.zoom(factor);
  });
}
for (const id of ["fit", "follow", "inset"]) {
  onClick(id, () => {
    camera.adjusted = false;
    setFollowing(id !== "fit" && !camera.following);
  });
}
onClick("spatial", () => {
  map.turn(...(map.tilt ? [0, 0] : OBLIQUE));
  byId("spatial").setAttribute("aria-pressed", map.tilt > 0);
});
document.querySelector(".layers").addEventListener("change", draw);
listenForGestures(map, (moved) => {
  camera.adjusted = true;
  if (moved) setFollowing(false);
  draw();
});
for (const kind of ["pointermove", "pointerdown"]) map.canvas.addEventListener(kind, tellPointer);
map.canvas.addEventListener("contextmenu", (event) => {
  if (map.tilt || !navigator.clipboard) return;
  event.preventDefault();
  const text = placeText(map.placeAt(event.offsetX, event.offsetY));
  navigator.clipboard.writeText(text).then(() => (byId("pointer").textContent = `Copied ${text}`), () => {});
});
new ResizeObserver(draw).observe(map.canvas);
