// The mission's places on the chart: drawing them, and dragging them.

const GRIP = matchMedia("(pointer: coarse)").matches ? 22 : 12; // pixels
const COURSE_ARM = 46; // pixels from a ship to the handle of its course
const [ACCENT, WRONG] = ["#0b6fb8", "#d12f3f"];
const LOOKS = { start: "#12805c", launch: "#12805c", goal: INK, via: ACCENT, berth: "#7655c9", ship: TRAFFIC.fill, "ship-via": TRAFFIC.fill };
let selected = null; // a mark's key

const sameKey = (a, b) => a?.length === b.length && startsWith(a, b);
const marksOf = (...kinds) => doc.marks.filter((mark) => kinds.includes(mark.kind));
const selectedMark = () => doc.marks.find((mark) => sameKey(selected, mark.key));
const isSurvey = (mark) => mark.key[1] === "survey";
const ringOf = (mark) => marksOf("corner").filter((other) => startsWith(other.key, mark.key.slice(0, -1)));
const spotOf = (at, view = map) => view.project(at[0], at[1], 0);
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const tidy = (metres) => +metres.toFixed(map.scale > 5 ? 2 : 1);

// The key of the whole thing that a mark belongs to.
function itemOf({ key, kind }) {
  if (key[1] === "survey" || kind === "start" || kind === "goal") return key.slice(0, 2);
  return kind === "berth" || kind === "ship-via" ? key : key.slice(0, 3);
}

function nameOf({ key, kind }) {
  const robot = () => valueAt([...key.slice(0, 3), "name"]) ?? `r${key[2] + 1}`;
  if (key[1] === "survey") return "Survey area";
  if (key[1] === "obstacles") return `Obstacle ${key[2] + 1}`;
  if (key[1] === "ships") return valueAt([...key.slice(0, 3), "name"]) ?? `ship ${key[2] + 1}`;
  if (kind === "start") return valueAt(["route", "goal"]) === "start" ? "Start and goal" : "Start";
  return { goal: "Goal", via: `Waypoint ${key[2] + 1}`, berth: `Berth of ${robot()}`, launch: `Start of ${robot()}` }[kind];
}

// As the file is to have it: in the manner of the mark that it replaces, and at the same height.
function placeValue(at, like = { metres: !doc.origin, z: null }) {
  if (like.metres) return [...at.map(tidy), ...(like.z === null ? [] : [like.z])];
  const { lat, lon } = latLonAt(at, doc.origin);
  const digits = map.scale > 5 ? 7 : 6;
  return { lat: +lat.toFixed(digits), lon: +lon.toFixed(digits), ...(like.z !== null && { z: like.z }) };
}

// The frame follows the start, unless it has an origin. It is given one, so that nothing else moves.
function changePlaces(changes) {
  return change(() => {
    const made = changes();
    const reframes = made.some(([key]) => key[0] === "team" || key[1] === "start") || !marksOf("start", "launch").length;
    return reframes && doc.origin && !valueAt(["world", "origin"]) ? [[["world", "origin"], doc.origin], ...made] : made;
  });
}

const bearingOf = (course) => [Math.sin(course / DEGREES), Math.cos(course / DEGREES)];

// Each has a place, `move(at)` to show a drag, and `changes()` to make it so.
function handles() {
  const all = doc.marks.map((mark) => ({
    mark,
    at: mark.at,
    move: (at) => (mark.at = at),
    changes: () => [[mark.key, placeValue(mark.at, mark)]],
  }));
  const mark = selectedMark();
  const beside = (name, at, move) => ({ mark, at, move, minor: true, changes: () => [[[...mark.key.slice(0, -1), name], mark[name]]] });
  if (mark?.radius) {
    all.push(beside("radius", [mark.at[0] + mark.radius, mark.at[1]], (at) => (mark.radius = tidy(distance(at, mark.at)) || mark.radius)));
  }
  if (mark?.course_deg != null) {
    const tip = bearingOf(mark.course_deg).map((share, i) => mark.at[i] + (share * COURSE_ARM) / map.scale);
    all.push(beside("course_deg", tip, ([x, y]) => (mark.course_deg = Math.round(DEGREES * Math.atan2(x - mark.at[0], y - mark.at[1]) + 360) % 360)));
  }
  if (mark?.kind === "corner") all.push(...ringOf(mark).map((corner, k, ring) => newCorner(corner, ring[(k + 1) % ring.length])));
  return all;
}

// A handle halfway along a side, which becomes a corner once it is dragged.
function newCorner(corner, next) {
  const added = { ...corner, at: corner.at.map((value, i) => (value + next.at[i]) / 2) };
  const list = corner.key.slice(0, -1);
  return {
    mark: corner,
    at: added.at,
    minor: true,
    move: (at) => {
      if (!doc.marks.includes(added)) doc.marks.splice(doc.marks.indexOf(corner) + 1, 0, added);
      added.at = at;
    },
    changes: () => [[list, valueAt(list).toSpliced(corner.key.at(-1) + 1, 0, placeValue(added.at, corner))]],
  };
}

function handleAt(spot) {
  const away = (handle) => distance(spotOf(handle.at), spot);
  return handles().filter((handle) => away(handle) <= GRIP).sort((a, b) => away(a) - away(b))[0];
}

function grabMark(spot) {
  const handle = handleAt(spot);
  if (!handle) return null;
  holdStill();
  return {
    move: (to) => {
      handle.move(map.placeAt(...to));
      draw();
    },
    drop: () => {
      select(handle.mark.key);
      changePlaces(handle.changes);
    },
  };
}

function drawOutlines(view) {
  const styleOf = (mark) => (isSurvey(mark) ? SURVEY : { fill: "#8d99a540", stroke: SOLID.stroke });
  for (const first of marksOf("corner").filter((mark) => mark.key.at(-1) === 0)) {
    view.paint(view.trace([...ringOf(first), first].flatMap((mark) => mark.at), 0), styleOf(first));
  }
  for (const mark of marksOf("disc")) view.paint(view.circle(spotOf(mark.at, view), (mark.radius ?? 0) * view.scale), styleOf(mark));
  for (const ship of marksOf("ship")) {
    const onward = marksOf("ship-via").filter((mark) => mark.key[2] === ship.key[2]).map((mark) => mark.at);
    if (!onward.length && ship.course_deg !== null) onward.push(bearingOf(ship.course_deg).map((share, i) => ship.at[i] + (share * 3000) / view.scale));
    view.paint(view.trace([ship.at, ...onward].flat(), 0), { stroke: TRAFFIC.fill, dash: [2, 5], alpha: 0.7 });
  }
  if (plan.way && !planning) return;
  const calls = marksOf("start", "via", "goal").flatMap((mark) => mark.at);
  view.paint(view.trace(calls, 0), { stroke: INK, dash: [3, 5], alpha: 0.45 });
}

function drawMarks(view) {
  for (const { mark, at, minor } of handles()) {
    const spot = spotOf(at, view);
    const colour = LOOKS[mark.kind] ?? (isSurvey(mark) ? SURVEY.stroke : SOLID.stroke);
    if (!view.sees(spot, 20)) continue;
    if (minor) {
      view.paint(view.circle(spot, 4), { fill: "#fff", stroke: ACCENT, width: 1.5 });
      continue;
    }
    const radius = { ship: 8, start: 7, goal: 7, via: 8 }[mark.kind] ?? 4.5;
    if (sameKey(selected, mark.key)) view.paint(view.circle(spot, radius + 5), { fill: "#0b6fb830", stroke: ACCENT });
    if (mark.kind === "ship" && mark.course_deg !== null) drawShip(view, [...at, (90 - mark.course_deg) / DEGREES], [1, 0.3].map((share) => (18 * share) / view.scale));
    else view.paint(view.circle(spot, radius), { fill: colour, stroke: "#fff", width: 1.8 });
    if (mark.kind === "via") {
      Object.assign(view.ctx, { font: "700 10px system-ui, sans-serif", fillStyle: "#fff", textAlign: "center", textBaseline: "middle" });
      view.ctx.fillText(mark.key[2] + 1, spot[0], spot[1] + 0.5);
      view.taken.push({ left: spot[0] - 8, right: spot[0] + 8, top: spot[1] - 8, bottom: spot[1] + 8 });
    } else if (["start", "goal", "berth"].includes(mark.kind)) view.label(nameOf(mark), spot, radius + 3, colour, 0);
  }
}
