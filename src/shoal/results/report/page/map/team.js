// The robots at a moment: hulls, slots, trails, links, the leader and breaches.

const CROWD = 150; // beyond this many robots: one colour, and no trails
const colourOf = (i) => data.colours[count > CROWD ? 0 : i % data.colours.length];

function teamBox({ robots }) {
  const placed = robots.filter((robot) => !isNaN(robot.place[0]));
  const working = placed.filter((robot) => robot.working);
  const places = (working.length ? working : placed).map((robot) => robot.place);
  if (!places.length) return scene.extent;
  return [Math.min, Math.max].map((pick) => places.reduce((corner, place) => corner.map((value, i) => pick(value, place[i]))));
}

function drawTrails(view, { trails = [], robots }) {
  const swath = (world.swath ?? 0) * view.scale;
  trails.forEach((trail, i) => {
    const path = view.trace(trail, undefined, undefined, swath + 20);
    path.lineTo(...view.project(...robots[i].place));
    if (swath) view.paint(path, { stroke: SURVEY.stroke, width: swath, alpha: 0.1 });
    view.paint(path, { stroke: colourOf(i), width: 1.5, alpha: count > 20 ? 0.35 : 0.7 });
  });
}

function drawSlots(view, { robots }) {
  const [rings, tethers] = [new Path2D(), new Path2D()];
  for (const { i, place, slot, working } of robots) {
    if (!slot) continue;
    const [at, radius] = [view.project(...slot), team.radii[i] * view.scale];
    if (!working || radius < 2 || !view.sees(at, radius)) continue;
    view.circle(at, radius + 1, rings);
    view.trace([...place, ...slot], undefined, tethers);
  }
  view.paint(rings, { stroke: "#16324a", dash: [3, 3], alpha: 0.55 });
  view.paint(tethers, { stroke: "#16324a", alpha: 0.3 });
}

function drawLinks(view, { links = [], robots }) {
  const path = new Path2D();
  for (const [listener, speaker] of links) {
    if (robots[listener].working && robots[speaker].working) view.trace([...robots[speaker].place, ...robots[listener].place], undefined, path);
  }
  view.paint(path, { stroke: "#0f9bb0", width: 1.2, alpha: 0.55 });
}

// A catamaran inside the unit circle, with its bow towards +x.
const CATAMARAN = new Path2D(
  "M.92 .33Q.6 .52 .3 .5H-.84V.2H.3Q.6 .18 .92 .33ZM.92-.33Q.6-.18 .3-.2H-.84V-.5H.3Q.6-.52 .92-.33ZM-.5-.3H.2L.34 0 .2 .3H-.5Z",
);

function drawHull(view, { i, place, yaw, working }) {
  const [at, radius] = [view.project(...place), team.radii[i] * view.scale];
  if (!view.sees(at, radius + 5)) return;
  const colour = working ? colourOf(i) : "#8d99a5";
  if (view.tilt) {
    const below = view.project(place[0], place[1], floor);
    view.paint(view.trace([...place, place[0], place[1], floor]), { stroke: colour, alpha: 0.3 });
    view.paint(view.circle(below, Math.max(radius, 2), undefined, Math.cos(view.tilt)), { fill: "#16324a30" });
  }
  const bow = view.project(place[0] + team.radii[i] * Math.cos(yaw), place[1] + team.radii[i] * Math.sin(yaw), place[2]);
  if (radius < 4) {
    view.paint(view.circle(at, Math.max(radius, 2.5)), { fill: colour, stroke: "#fff", width: 0.8 });
  } else if (team.boats[i]) {
    const port = view.project(place[0] - team.radii[i] * Math.sin(yaw), place[1] + team.radii[i] * Math.cos(yaw), place[2]);
    const hull = new Path2D();
    hull.addPath(CATAMARAN, new DOMMatrix([bow[0] - at[0], bow[1] - at[1], port[0] - at[0], port[1] - at[1], ...at]));
    view.paint(view.circle(at, radius), { fill: "#ffffff90" });
    view.paint(hull, { fill: colour, stroke: colour, width: 0.6 });
  } else {
    view.ball(at, radius, colour);
    view.paint(new Path2D(`M${at}L${bow}`), { stroke: "#fff", width: Math.min(radius / 4, 2.5) });
  }
  if (!working) {
    const arm = Math.max(0.7 * radius, 4);
    view.paint(new Path2D(`M${at[0] - arm} ${at[1] - arm}l${2 * arm} ${2 * arm}m0 ${-2 * arm}l${-2 * arm} ${2 * arm}`), { stroke: "#d12f3f", width: 2 });
  }
}

function drawCrowd(view, { robots }) {
  for (const { i, place, working } of robots) {
    const [x, y] = view.project(...place);
    const half = Math.max(team.radii[i] * view.scale, 0.8);
    view.ctx.fillStyle = working ? colourOf(i) : "#d12f3f";
    view.ctx.fillRect(x - half, y - half, 2 * half, 2 * half);
  }
}

function drawRobots(view, moment, named) {
  const { robots, alarms = [] } = moment;
  if (!robots.length) return;
  const pixels = team.radii[0] * view.scale;
  if (count > CROWD && pixels < 3) drawCrowd(view, moment);
  else for (const robot of [...robots].sort((a, b) => view.depth(...b.place) - view.depth(...a.place))) drawHull(view, robot);
  const leader = robots[moment.leader];
  if (leader?.working && pixels > 2) {
    view.paint(view.circle(view.project(...leader.place), team.radii[leader.i] * view.scale + 3.5), { stroke: "#f0b400", width: 2 });
  }
  for (const { place, i } of alarms) {
    view.paint(view.circle(view.project(...place), Math.max(team.radii[i] * view.scale + 5, 9)), { fill: "#d12f3f20", stroke: "#d12f3f", width: 2 });
  }
  if (!named || pixels < (count > 20 ? 9 : 2)) return;
  for (const { i, place } of robots) view.label(team.names[i], view.project(...place), team.radii[i] * view.scale + 2, colourOf(i));
}
