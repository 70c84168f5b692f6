// The replay's clock and controls.

const end = times.at(-1);
const map = new View(byId("map"));
const inset = new View(byId("inset"));
const player = { t: 0, playing: false, following: false, adjusted: false };
const shows = (layer) => byId(layer)?.checked;
const hull = team.radii.reduce((a, b) => Math.max(a, b));
const OBLIQUE = [0.45, 1.05]; // azimuth and tilt of the 3-D view

// The team's usual size, so that a close-up keeps one scale all the way.
const teamSize = (() => {
  const sizes = Array.from({ length: 15 }, (_, k) => {
    const [low, high] = teamBox(robotsAt((k * end) / 14));
    return Math.hypot(...high.map((value, i) => value - low[i]));
  });
  return sizes.sort((a, b) => a - b)[10] + 6 * hull;
})();

function fitAll(view) {
  const [low, high] = scene.extent;
  const reach = Math.max(high[0] - low[0], high[1] - low[1]);
  const walled = world.low[0] !== null && [0, 1].every((i) => world.high[i] - world.low[i] < 1.4 * reach);
  if (view.tilt) view.fit(box, 0);
  else if (walled) view.fit([[...world.low.slice(0, 2), low[2]], [...world.high.slice(0, 2), high[2]]], 0);
  else view.fit(scene.extent, 4 * hull);
}

function centreOnTeam(view, moment) {
  const [low, high] = teamBox(moment);
  view.centre = low.map((value, i) => (value + high[i]) / 2);
}

function drawScene(view, moment) {
  const { t } = moment;
  drawGround(view);
  if (shows("measured")) drawMeasured(view, t, 0.6);
  for (const obstacle of world.obstacles) drawObstacle(view, obstacle, t);
  drawShips(view, t, shows("names"));
  if (shows("routes")) drawRoutes(view, t);
  if (shows("trails")) drawTrails(view, moment);
  if (shows("links")) drawLinks(view, moment);
  if (shows("measured")) drawDoses(view, moment);
  if (shows("slots")) drawSlots(view, moment);
  drawRobots(view, moment, shows("names"));
  if (scene.radiation) drawSources(view, t);
  drawScale(view, view === map);
  if (view === map) drawDepthKey(view);
}

// The inset takes the corner where it hides less of the route.
function placeInset() {
  const points = scene.routes.at(-1)?.points ?? scene.waypoints.flat();
  const [width, height] = [inset.width + 40, inset.height + 40];
  let balance = 0;
  for (let i = 0; i < points.length; i += 3) {
    const [x, y] = map.project(points[i], points[i + 1], points[i + 2]);
    balance += (x > map.width - width && y > map.height - height) - (x < width && y < height + 36);
  }
  inset.canvas.classList.toggle("raised", balance > 0);
}

function drawInset(moment) {
  inset.measure();
  if (!player.following && !player.adjusted) placeInset();
  inset.turn(map.azimuth, map.tilt);
  if (player.following) fitAll(inset);
  else {
    inset.scale = Math.min(inset.width, inset.height) / (1.15 * teamSize);
    centreOnTeam(inset, moment);
  }
  drawScene(inset, moment);
}

function clockText(t) {
  if (end < 100) return `${t.toFixed(1)} s`;
  const [minutes, seconds] = [Math.floor(t / 60), Math.floor(t % 60)];
  return `${minutes}:${String(seconds).padStart(2, "0")}`;
}

function statusText({ t, robots }) {
  const last = data.moments.findLast(([since]) => since <= t + 1e-6);
  const parts = [last && `${clockText(last[0])} ${last[1]}`];
  if (scene.radiation) parts.push(`highest dose rate ${threeDigits(robots.reduce((most, r) => Math.max(most, r.dose), 0))} µSv/h`);
  return parts.filter(Boolean).join(" · ");
}

function draw() {
  const moment = robotsAt(player.t);
  map.measure();
  if (player.following) centreOnTeam(map, moment);
  else if (!player.adjusted) fitAll(map);
  drawScene(map, moment);
  inset.canvas.hidden = !player.following && teamSize * map.scale > 0.3 * map.height;
  if (!inset.canvas.hidden) drawInset(moment);
  byId("scrub").value = player.t;
  byId("clock").textContent = `${clockText(player.t)} / ${clockText(end)}`;
  byId("status").textContent = statusText(moment);
  movePlayheads(player.t);
}

function seek(t) {
  player.t = Math.max(0, Math.min(t, end));
  draw();
}

let nextFrame;
function setPlaying(playing) {
  player.playing = playing;
  byId("play").setAttribute("aria-pressed", playing);
  byId("play").setAttribute("aria-label", playing ? "Pause" : "Play");
  cancelAnimationFrame(nextFrame);
  if (!playing) return;
  if (player.t >= end) player.t = 0;
  let last;
  const advance = (now) => {
    seek(player.t + Math.min((now - (last ?? now)) / 1000, 0.25) * byId("rate").value);
    last = now;
    if (player.t >= end) setPlaying(false);
    else nextFrame = requestAnimationFrame(advance);
  };
  nextFrame = requestAnimationFrame(advance);
}

function setFollowing(following) {
  if (following) map.scale = Math.min(map.width, map.height) / (2 * teamSize);
  player.following = following;
  byId("follow").setAttribute("aria-pressed", following);
}

function onClick(id, action) {
  byId(id)?.addEventListener("click", (event) => {
    action(event);
    draw();
  });
}

function drawDoseMap() {
  const view = new View(byId("dose-map"));
  fitAll(view);
  drawGround(view);
  for (const obstacle of world.obstacles) drawObstacle(view, obstacle, end);
  drawMeasured(view, Infinity, 0.95);
  drawSources(view, Infinity);
  drawScale(view, false);
  drawHeatKey(view);
}

const movePlayheads = makePlots(seek);

byId("scrub").max = end;
byId("scrub").addEventListener("input", (event) => seek(+event.target.value));
const usualRate = roundDown(Math.max(end / 30, 1)); // a run plays in about a minute
for (const rate of new Set([1, usualRate / 5, usualRate / 2, usualRate, 2 * usualRate, 5 * usualRate].sort((a, b) => a - b))) {
  element("option", byId("rate"), { value: rate, textContent: `${rate}×`, selected: rate === usualRate });
}
for (const [t, , tone] of data.moments) {
  if (tone !== "quiet" && t > 0) element("i", byId("ticks"), { className: tone }).style.left = `${(100 * t) / end}%`;
}

onClick("play", () => setPlaying(!player.playing));
for (const [id, factor] of [["zoom-in", 1.6], ["zoom-out", 1 / 1.6]]) {
  onClick(id, () => {
    player.adjusted = true;
    map.zoom(factor);
  });
}
for (const id of ["fit", "follow", "inset"]) {
  onClick(id, () => {
    player.adjusted = false;
    setFollowing(id !== "fit" && !player.following);
  });
}
onClick("spatial", () => {
  map.turn(...(map.tilt ? [0, 0] : OBLIQUE));
  byId("spatial").setAttribute("aria-pressed", map.tilt > 0);
});
onClick("events", (event) => {
  const t = event.target.closest("button")?.dataset.t;
  if (t === undefined) return;
  player.t = Math.min(+t, end);
  map.canvas.scrollIntoView({ behavior: "smooth", block: "center" });
});
document.querySelector(".layers").addEventListener("change", draw);
listenForGestures(map, (moved) => {
  player.adjusted = true;
  if (moved) setFollowing(false);
  draw();
});

if (scene.spatial) map.turn(...OBLIQUE);
// A failed run opens where it first went wrong.
player.t = Math.min(scene.breaches[0]?.[0] ?? (byId("verdict").matches(".fail") ? end : 0), end);
draw();
new ResizeObserver(draw).observe(map.canvas);
if (scene.radiation) new ResizeObserver(drawDoseMap).observe(byId("dose-map"));
