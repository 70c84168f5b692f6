// The console: the team as it is now, and the buttons that hold and stop it.

const PERIOD = 200; // ms between looks at the team
const LONGEST_TRAIL = 3000;
const LOW_BATTERY = 0.2;
let state = null;
let trails = null;

const figure = (value, digits, unit = "") => (value == null ? "–" : `${value.toFixed(digits)} ${unit}`.trim());
const isOver = (phase) => phase === "stopped" || phase === "arrived";
const promptly = () => ({ signal: AbortSignal.timeout(2000) });

function announce(phase, reason) {
  byId("phase").textContent = byId("phase").dataset.phase = phase;
  notify(phase === "stopped" ? `Stopped: ${reason}` : reason);
}

function loseContact() {
  if (isOver(byId("phase").dataset.phase)) return;
  announce("no contact", "Shoal does not answer, so this page is old and its buttons may not work. Look at the terminal.");
}

function listRobots(robots) {
  byId("robots").replaceChildren();
  robots.forEach((robot, i) => {
    const row = element("tr", byId("robots"), { className: robot.trouble ? "trouble" : robot.taken ? "taken" : "" });
    const name = element("td", row);
    element("i", name).style.background = colourOf(i);
    element("b", name, { textContent: robot.name });
    const condition = robot.trouble ?? (robot.taken ? `taken over: ${robot.state}` : robot.state);
    for (const textContent of [condition, robot.link, robot.warning && `It said: ${robot.warning}`]) {
      if (textContent) element("small", name, { textContent });
    }
    const percent = (share) => figure(share == null ? null : 100 * share, 0, "%");
    for (const textContent of [figure(robot.age, 1, "s"), percent(robot.loss), figure(robot.speed, 1), percent(robot.battery)]) {
      element("td", row, { textContent, className: "number" });
    }
    row.lastChild.classList.toggle("low", (robot.battery ?? 1) < LOW_BATTERY);
    if (robot.used_wh) element("small", row.lastChild, { textContent: `${figure(robot.used_wh, 1, "Wh")} used` });
  });
}

function listShips(ships) {
  byId("traffic").hidden = !ships.length;
  byId("ships").replaceChildren();
  for (const { name, velocity, range } of ships.slice(0, 8)) {
    const row = element("tr", byId("ships"));
    const course = (450 - DEGREES * Math.atan2(velocity[1], velocity[0])) % 360;
    element("td", row, { textContent: name });
    for (const textContent of [`${lengthText(range)} off`, `${course.toFixed(0)}°`, figure(Math.hypot(...velocity), 1, "m/s")]) {
      element("td", row, { textContent, className: "number" });
    }
  }
}

function momentNow() {
  const robots = state.robots.map(({ at, slot, yaw, taken }, i) => (
    { i, yaw, place: at ?? [NaN, NaN, NaN], slot: slot && [...slot, 0], working: !taken }
  ));
  return { t: 0, robots, trails, alarms: robots.filter(({ i }) => state.robots[i].trouble) };
}

function drawTraffic(view) {
  for (const [x, y, radius] of state.traffic) view.paint(view.circle(view.project(x, y, 0), Math.max(radius * view.scale, 3)), { fill: "#8a97a399" });
  for (const { name, at, size, velocity } of state.ships) {
    const inAMinute = [at[0] + 60 * velocity[0], at[1] + 60 * velocity[1]];
    view.paint(view.trace([at[0], at[1], ...inAMinute], 0), { stroke: TRAFFIC.fill, dash: [2, 4] });
    drawShip(view, at, size);
    if (shows("names")) view.label(name, view.project(at[0], at[1], 0), 10, TRAFFIC.stroke, 2);
  }
}

function takeState(next) {
  state = next;
  trails ??= state.robots.map(() => []);
  state.robots.forEach(({ at }, i) => {
    const trail = trails[i];
    if (!at || Math.hypot(at[0] - trail.at(-3), at[1] - trail.at(-2)) < team.radii[i] / 2) return;
    if (trail.push(...at) > 3 * LONGEST_TRAIL) trail.splice(0, 3);
  });
  const placed = state.robots.filter((robot) => robot.at).map((robot) => robot.at);
  scene.routes = [{ t: 0, points: state.route.flatMap(([x, y]) => [x, y, 0]) }];
  // The extent only grows, so that the map holds still under a finger.
  const places = [...placed, ...state.route, ...(proposal ? placesOn(proposal.way) : [])];
  scene.extent = extentOf([...scene.extent, ...places], 0);
  if (placed.length) camera.teamSize = Math.max(0.98 * camera.teamSize, sizeOfTeam(momentNow()));
  announce(state.phase, state.reason);
  byId("done").value = state.done;
  byId("hold").disabled = isOver(state.phase) || state.hold;
  byId("resume").disabled = isOver(state.phase) || !state.may_resume;
  listRobots(state.robots);
  listShips(state.ships);
  showOrders();
}

const live = {
  followable: true,
  moment: momentNow,
  status: () => (aiming() ? "Click where the team is to go." : ""),
  under: (view) => {
    drawProposal(view);
    drawTraffic(view);
  },
};

async function refresh() {
  try {
    if (!scene) {
      setScene(await ask("scene"));
      byId("name").textContent = scene.name;
    }
    takeState(await ask("state", null, promptly()));
    if (source) draw();
    else show(live);
  } catch {
    loseContact();
  }
  setTimeout(refresh, PERIOD);
}

for (const name of ["hold", "resume", "stop"]) byId(name).onclick = () => ask(name, {}, promptly()).catch(loseContact);
refresh();
