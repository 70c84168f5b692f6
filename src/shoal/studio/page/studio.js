// The studio: its parts joined, and its keys.

const WATCH_PERIOD = 1500; // ms between looks at the file
let still = false; // once drawing has begun, the map moves only when it is told to

const editing = {
  moment: () => ({ t: 0, robots: plan.robots ?? [] }),
  status: () => (byId("welcome").hidden ? TOOLS[tool].hint : ""),
  under: (view) => {
    drawOutlines(view);
    if (plan.way && shows("routes")) drawWay(view, plan.way, ACCENT, plan.text === doc.text ? 1 : 0.35);
  },
  over: (view) => {
    if (blamed && !planning) view.paint(view.circle(spotOf(blamed, view), 15), { fill: "#d12f3f30", stroke: WRONG, width: 2 });
    drawMarks(view);
    drawCorners(view);
    drawTightest(view);
  },
  drawn: () => {
    camera.adjusted ||= still;
    placeCallout();
  },
};

function holdStill() {
  still = camera.adjusted = true;
}

function refit() {
  still = camera.adjusted = false;
}

function beginAfresh() {
  [plan, outcome, selected, blamed] = [{}, null, null, null];
  refit();
}

function editingExtent() {
  const places = [...doc.marks.map((mark) => mark.at), ...(plan.way ? placesOn(plan.way) : [])];
  if (places.some((place) => distance(place, places[0]) > 0)) return extentOf(places, 0);
  return charted.extent ?? extentOf([places[0] ?? [0, 0]], 200);
}

function edit() {
  const chart = { ...charted.chart, ...plan.features, ...(doc.marks.some(isSurvey) && { survey: null }) };
  setPlaying(false);
  byId("replay").hidden = true;
  setScene({ origin: doc.origin, extent: editingExtent(), chart, ships: plan.ships ?? [], team: plan.team });
  show(editing);
  showOutcome();
}

function showMission() {
  if (scene && JSON.stringify(scene.origin) !== JSON.stringify(doc.origin)) {
    [plan, charted] = [{}, { version: null, chart: {}, extent: null }]; // they are in another frame
    refit();
  }
  if (byId("text").value !== doc.text) byId("text").value = doc.text;
  showFile();
  showSelected();
  showInputs();
  keepUp();
  edit();
}

function press(event) {
  const [key, command] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
  const typing = event.target.matches("textarea, input[type=text]");
  if (command && key === "s") {
    event.target.blur?.(); // what was being typed is part of it
    save();
  } else if (typing) return;
  else if (command && (key === "y" || (key === "z" && event.shiftKey))) travel(future, past);
  else if (command && key === "z") travel(past, future);
  else if (key === "delete" || key === "backspace") removeSelected(true);
  else if (key === "enter" && corners.length) closeArea();
  else if (key === "escape") {
    welcome(false);
    select();
    setTool("move");
  } else return;
  event.preventDefault();
}

for (const holder of document.querySelectorAll("[data-group]")) buildFields(holder, holder.dataset.group);
map.grab = (spot) => source === editing && !TOOLS[tool].area && grabMark(spot);
map.tap = (spot) => source === editing && tapChart(spot);
onClick("toolbar", ({ target }) => {
  const name = target.closest("button")?.dataset.tool;
  if (!name) return;
  welcome(false);
  if (source !== editing) edit();
  setTool(name);
});
onClick("undo", () => travel(past, future));
onClick("redo", () => travel(future, past));
onClick("save", () => save());
onClick("remove", () => removeSelected(false));
onClick("remove-corner", () => removeSelected(true));
byId("text").addEventListener("change", ({ target: { value } }) => inTurn(async () => take(await outlineOf(value))));
addEventListener("keydown", press);
addEventListener("beforeunload", (event) => doc && unsaved() && event.preventDefault());
inTurn(async () => {
  await openMission(data.mission);
  arrive();
  setInterval(() => document.hidden || inTurn(watchFile), WATCH_PERIOD);
});
