// Bringing in charts, routes and missions.

const INPUTS = { Chart: ["world", "map"], Depths: ["world", "depth"], Route: ["route", "file"] };

async function welcome(shown) {
  byId("welcome").hidden = !shown;
  if (!shown) return;
  const blank = !doc.marks.length && !valueAt(INPUTS.Chart);
  byId("dismiss").textContent = blank ? "Draw on open water" : "Close";
  byId("new").hidden = blank && !file.version;
  const names = await ask("missions").catch(() => []);
  byId("missions").replaceChildren();
  if (names.length) element("span", byId("missions"), { className: "hint", textContent: "In this folder:" });
  for (const name of names) element("button", byId("missions"), { className: "button", textContent: name, onclick: () => leaveFor(name) });
}

function leaveFor(name) {
  const leave = () => inTurn(() => openMission(name).then(arrive));
  if (!unsaved()) return leave();
  notify(`${file.name} has changes that are not saved.`, { "Discard them": leave, "Keep drawing": () => notify() });
}

// After a mission is opened, or given a chart.
function arrive() {
  welcome(Boolean(doc.data) && !doc.marks.length && !Object.values(INPUTS).some(valueAt) && needsGoal());
  setTool(doc.data && needsStart() ? "start" : "move");
}

// `names()` puts files in the folder, and gives their names.
function bringIn(words, names) {
  inTurn(async () => {
    byId("busy").textContent = words;
    document.body.style.cursor = "progress";
    try {
      const answer = await ask("adopt", { ...draftOf(), files: await names() });
      if (answer.mission) return void leaveFor(answer.mission);
      notify();
      refit();
      take(answer);
      arrive();
    } finally {
      document.body.style.cursor = "";
      if (!planning) byId("busy").textContent = "";
    }
  });
}

function dropFiles(files) {
  if (!files.length) return;
  bringIn("reading…", async () => {
    for (const body of files) await ask(`keep?name=${encodeURIComponent(body.name)}`, null, { method: "POST", body });
    return files.map(({ name }) => name);
  });
}

function showInputs() {
  byId("named").replaceChildren();
  for (const [label, key] of Object.entries(INPUTS).filter(([, key]) => valueAt(key))) {
    const row = element("div", byId("named"), { className: "row" });
    element("span", row, { textContent: `${label}: ${listAt(key).map((entry) => entry?.file ?? entry).join(", ")}` });
    element("button", row, { className: "button", textContent: "Leave out", onclick: () => change(() => [[key, null]]) });
  }
  byId("inputs").hidden = !byId("named").firstChild;
}

for (const kind of ["dragenter", "dragover", "dragleave", "drop"]) {
  addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", kind === "dragover");
    if (kind === "drop") dropFiles([...event.dataTransfer.files]);
  });
}
byId("chooser").addEventListener("change", ({ target }) => {
  dropFiles([...target.files]);
  target.value = "";
});
byId("place").addEventListener("submit", (event) => {
  event.preventDefault();
  const asked = { place: byId("lat-lon").value, radius: byId("radius").value, offline: byId("offline").checked };
  bringIn("getting the map…", async () => [await ask("fetch", asked)]);
});
onClick("choose", () => byId("chooser").click());
onClick("files", () => welcome(byId("welcome").hidden));
onClick("dismiss", () => welcome(false));
onClick("new", () => leaveFor(null));
