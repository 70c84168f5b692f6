// What a click on the chart does.

let tool = "move";
let corners = []; // of an area that is being drawn

const VIA = ["route", "via"];
const appended = (key, item) => [[key, [...listAt(key), item]]];
const needsGoal = () => !["goal", "survey", "file"].some((name) => valueAt(["route", name])) && !marksOf("berth").length;
const needsStart = () => !marksOf("start", "launch").length && needsGoal();

// On the route, a waypoint goes between the two where it adds least. Elsewhere it comes last.
function addVia(at) {
  const onRoute = plan.way?.legs.some(({ centre }) => {
    Object.assign(map.ctx, { lineWidth: GRIP }).setLineDash([]);
    return map.ctx.isPointInStroke(map.trace(centre, 0), ...spotOf(at).map((pixels) => pixels * devicePixelRatio));
  });
  const [calls, via] = [marksOf("start", "via", "goal"), listAt(VIA)];
  const detours = calls.slice(1).map((to, k) => distance(calls[k].at, at) + distance(at, to.at) - distance(calls[k].at, to.at));
  const next = onRoute && calls[1 + detours.indexOf(Math.min(...detours))];
  return [[VIA, via.toSpliced(next?.kind === "via" ? next.key[2] : via.length, 0, placeValue(at))]];
}

function addBerth(at) {
  const key = ["team", "robots"];
  const robots = valueAt(key) ?? Array.from({ length: valueAt(["team", "count"]) ?? 1 }, (_, k) => ({ name: `r${k + 1}` }));
  const next = robots.findIndex((robot) => !robot.berth);
  if (next < 0) throw new Refusal({ cause: "Every robot has a berth.", remedy: "Drag one to move it." });
  if (robots.every((robot, k) => robot.berth || k === next)) setTool("move");
  return [[key, robots.with(next, { ...robots[next], berth: placeValue(at) })]];
}

// It steers for the middle of the view, where the route is likely to be.
function addShip(at) {
  const course_deg = Math.round(DEGREES * Math.atan2(map.centre[0] - at[0], map.centre[1] - at[1]) + 360) % 360;
  selected = ["world", "ships", listAt(["world", "ships"]).length, "at"];
  return appended(["world", "ships"], { at: placeValue(at), course_deg, speed: 3, length: 20 });
}

function addDisc(at) {
  selected = ["world", "obstacles", listAt(["world", "obstacles"]).length, "at"];
  return appended(["world", "obstacles"], { at: placeValue(at), radius: roundDown(30 / map.scale) });
}

function setGoal(at) {
  const home = marksOf("start").some((start) => distance(start.at, at) * map.scale <= GRIP);
  return [[["route", "goal"], home ? "start" : placeValue(at, marksOf("goal")[0])]];
}

// `place(at)` and `area(corners)` give the changes. One that `repeats` stays in hand.
const TOOLS = {
  move: { hint: "" },
  start: { hint: "Click where the team starts.", place: (at) => [[["route", "start"], placeValue(at, marksOf("start")[0])]] },
  via: { hint: "Click each place to pass, or the route to bend it.", place: addVia, repeats: true },
  goal: { hint: "Click the goal, or the start to come home. For a survey, choose Survey.", place: setGoal },
  berth: { hint: "Click a berth for each robot in turn.", place: addBerth, repeats: true },
  disc: { hint: "Click the obstacle's middle.", place: addDisc },
  ship: { hint: "Click where the ship is at the start.", place: addShip },
  survey: { hint: "Click each corner of the area, and then the first again.", area: (places) => [[["route", "survey", "area"], places]] },
  polygon: { hint: "Click each corner, and then the first again.", area: (polygon) => appended(["world", "obstacles"], { polygon }) },
};

function setTool(name) {
  [tool, corners] = [name, []];
  for (const button of byId("toolbar").children) button.setAttribute("aria-pressed", button.dataset.tool === name);
  map.canvas.style.cursor = name === "move" ? "" : "crosshair";
  draw();
}

function closeArea() {
  if (corners.length < 3) return;
  const [{ area }, drawn] = [TOOLS[tool], corners];
  changePlaces(() => area(drawn.map((at) => placeValue(at))));
  setTool("move");
}

function tapChart(spot) {
  const [{ place, area, repeats }, at] = [TOOLS[tool], map.placeAt(...spot)];
  holdStill();
  if (area && [corners[0], corners.at(-1)].some((corner) => corner && distance(spotOf(corner), spot) <= GRIP)) closeArea();
  else if (area) corners.push(at);
  else if (place) {
    changePlaces(() => place(at));
    if (!repeats) setTool(tool === "start" && needsGoal() ? "goal" : "move");
  } else select(handleAt(spot)?.mark.key);
  draw();
}

function drawCorners(view) {
  const style = tool === "survey" ? SURVEY : { fill: "#8d99a540", stroke: SOLID.stroke, width: 1.5 };
  view.paint(view.trace(corners.flat(), 0), style);
  corners.forEach((at, k) => view.paint(view.circle(spotOf(at, view), k ? 4 : 7), { fill: "#fff", stroke: style.stroke, width: 2 }));
}

function select(key) {
  selected = key ?? null;
  showSelected();
  if (key) byId("selected").scrollIntoView({ block: "nearest" });
}

function removeSelected(cornerOnly) {
  const mark = selectedMark();
  if (!mark || mark.kind === "launch") return;
  changePlaces(() => [[cornerOnly && mark.kind === "corner" && ringOf(mark).length > 3 ? mark.key : itemOf(mark), null]]);
  select();
}
