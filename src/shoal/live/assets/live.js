"use strict";
const PERIOD = 200; // ms between looks at the team
const LONGEST_TRAIL = 3000;
const COLOURS = { good: "#0b6fb8", taken: "#b56d00", trouble: "#d12f3f" };
const byId = (id) => document.getElementById(id);
const trails = new Map();
let chart;

const health = (robot) => (robot.trouble ? "trouble" : robot.taken ? "taken" : "good");
const figure = (value, digits, unit) => (value == null ? "–" : `${value.toFixed(digits)} ${unit}`);

async function ask(name, method = "GET") {
  const answer = await fetch(name, { method, signal: AbortSignal.timeout(2000) });
  if (!answer.ok) throw new Error(answer.statusText);
  return answer;
}

function announce(phase, reason) {
  byId("phase").textContent = byId("phase").dataset.phase = phase;
  byId("reason").textContent = reason ?? "";
  byId("reason").hidden = !reason;
}

function loseContact() {
  const { phase } = byId("phase").dataset;
  if (phase === "stopped" || phase === "arrived") return;
  announce("no contact", "Shoal does not answer, so this page is old and its buttons may not work. Look at the terminal.");
}

function listRobots(robots) {
  byId("robots").replaceChildren();
  for (const robot of robots) {
    const row = byId("robots").insertRow();
    row.className = health(robot);
    const state = robot.trouble ?? (robot.taken ? `taken over: ${robot.state}` : robot.state);
    const loss = robot.loss == null ? null : 100 * robot.loss;
    const cells = [robot.name, state, figure(robot.age, 1, "s"), figure(loss, 0, "%"), figure(robot.speed, 2, "m/s")];
    for (const text of cells) row.insertCell().textContent = text;
    row.cells[1].appendChild(document.createElement("small")).textContent = robot.link;
    if (robot.warning) row.cells[1].appendChild(document.createElement("small")).textContent = `It said: ${robot.warning}`;
  }
}

/** The scale (pixels a metre) and the mapping that fit these points. */
function fit(points, width, height) {
  const [[west, east], [south, north]] = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]);
    return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  });
  const scale = Math.min(width / (east - west + 2 * chart.margin), height / (north - south + 2 * chart.margin));
  const toScreen = ([x, y]) => [width / 2 + scale * (x - (west + east) / 2), height / 2 - scale * (y - (south + north) / 2)];
  return { scale, toScreen };
}

function drawMap(state) {
  const canvas = byId("map"), pen = canvas.getContext("2d");
  const { clientWidth: width, clientHeight: height } = canvas;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "13px system-ui, sans-serif";
  const robots = state.robots.filter((robot) => robot.at), team = robots.map((robot) => robot.at);
  const following = byId("follow").checked && team.length;
  const { scale, toScreen } = fit(following ? team : [...team, ...state.route, ...chart.waypoints], width, height);
  const trace = (lines) => {
    const path = new Path2D();
    for (const line of lines) line.forEach((point, k) => path[k ? "lineTo" : "moveTo"](...toScreen(point)));
    return path;
  };
  const circle = (centre, radius) => {
    const path = new Path2D();
    path.arc(...toScreen(centre), radius, 0, 2 * Math.PI);
    return path;
  };
  const stroke = (path, colour, dashes = []) => {
    Object.assign(pen, { strokeStyle: colour, lineWidth: 1.5 }).setLineDash(dashes);
    pen.stroke(path);
  };
  const fill = (path, colour) => Object.assign(pen, { fillStyle: colour }).fill(path, "evenodd");

  Object.assign(pen, { fillStyle: "#dcecf7" }).fillRect(0, 0, width, height);
  for (const solid of chart.solids) {
    const shore = trace(solid);
    fill(shore, "#e6dcc3");
    stroke(shore, "#b3a682");
  }
  if (chart.walls) {
    const [west, south, east, north] = chart.walls;
    stroke(trace([[[west, south], [east, south], [east, north], [west, north], [west, south]]]), "#5b7083");
  }
  stroke(trace([state.route]), "#0f9bb0", [6, 5]);
  for (const point of chart.waypoints) fill(circle(point, 3), "#0f9bb0");
  for (const [x, y, radius] of state.traffic) fill(circle([x, y], Math.max(radius * scale, 3)), "#8a97a399");
  const places = team.map(toScreen);
  for (const robot of robots) {
    const trail = trails.get(robot.name) ?? [];
    trails.set(robot.name, [...trail.slice(-LONGEST_TRAIL), robot.at]);
    const radius = Math.max(robot.radius * scale, 6), colour = COLOURS[health(robot)];
    const corner = (turn) => [Math.cos, Math.sin].map((f, axis) => robot.at[axis] + (radius / scale) * f(robot.yaw + turn));
    stroke(trace([trail]), `${colour}66`);
    if (robot.slot && !robot.taken) stroke(circle(robot.slot, radius), "#5b7083", [2, 3]);
    fill(trace([[0, 2.5, -2.5].map(corner)]), colour);
    const [x, y] = toScreen(robot.at);
    const reach = 2 * radius + 3 + pen.measureText(robot.name).width;
    const crowded = places.some(([u, v]) => (u !== x || v !== y) && u >= x && u - x < reach && Math.abs(v - y) < 13);
    if (!crowded || health(robot) !== "good") pen.fillText(robot.name, x + radius + 3, y + 4);
  }
  const metres = 10 ** Math.floor(Math.log10(200 / scale));
  Object.assign(pen, { fillStyle: "#16324a" }).fillRect(14, height - 16, metres * scale, 2);
  pen.fillText(`${metres} m`, 14, height - 22);
}

async function refresh() {
  try {
    chart ??= await (await ask("chart")).json();
    const state = await (await ask("state")).json();
    const over = state.phase === "stopped" || state.phase === "arrived";
    byId("name").textContent = chart.name;
    announce(state.phase, state.reason);
    byId("done").value = state.done;
    byId("hold").disabled = over || state.hold;
    byId("resume").disabled = over || !state.may_resume;
    listRobots(state.robots);
    drawMap(state);
  } catch {
    loseContact();
  }
  setTimeout(refresh, PERIOD);
}

for (const name of ["hold", "resume", "stop"]) byId(name).onclick = () => ask(name, "POST").catch(loseContact);
refresh();
