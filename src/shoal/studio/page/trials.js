// Rehearsing and asking for the odds: progress, the verdict, and the replay.

let outcome = null; // as outcomes.py gives it, with the `text` and the `ground` that it is of
let trialNumber = 0;

async function runTrial(name, more, words) {
  const mine = ++trialNumber;
  await queue;
  const [draft, ground] = [draftOf(), doc.ground];
  const showRunning = (running) => ([byId("launch").hidden, byId("running").hidden] = [running, !running]);
  outcome = null;
  edit();
  showRunning(true);
  byId("doing").textContent = words;
  byId("progress").removeAttribute("value");
  byId("cancel").disabled = true;
  try {
    await ask(name, { ...draft, ...more });
    byId("cancel").disabled = false;
    let state;
    while ((state = await ask("trial")).phase === "running" && mine === trialNumber) {
      if (state.done !== null) byId("progress").value = state.done;
      await new Promise((resume) => setTimeout(resume, 250));
    }
    if (mine !== trialNumber) return;
    if (state.refusal) throw new Refusal(state.refusal);
    if (state.phase === "finished") outcome = { ...state, text: draft.text, ground, drawn: Boolean(more.draw) };
  } catch (error) {
    complain(error);
  }
  showRunning(false);
  if (outcome?.scene && outcome.text === doc.text) watch();
  showOutcome();
  draw();
}

function watch() {
  const { scene: run, moments, verdict } = outcome;
  setTool("move");
  select();
  byId("replay").hidden = false;
  replay({ ...run, chart: { ...charted.chart, ...run.chart } }, moments, verdict === "fail");
  if (verdict === "pass") seek(end);
  placeCallout();
  showOutcome();
}

function showOutcome() {
  byId("outcome").hidden = !outcome;
  if (!outcome) return;
  const { verdict, share, folder, findings, text } = outcome;
  Object.assign(byId("verdict"), { className: `verdict ${verdict}`, textContent: share ?? verdict.toUpperCase() });
  const about = share ? "Each figure is a median" : `${outcome.drawn ? "One of the odds' days, in" : "In"} ${folder}`;
  byId("about").textContent = text === doc.text ? about : `${about}, before your last change`;
  byId("findings").replaceChildren();
  for (const textContent of findings.slice(0, 5)) element("p", byId("findings"), { textContent });
  fillNumbers(byId("figures"), outcome.figures);
  fillFolded(byId("unchecked-list"), "Not checked", outcome.unchecked);
  byId("watch").hidden = !outcome.scene || outcome.ground !== doc.ground;
  byId("watch").textContent = source === editing ? "Replay" : "Back to drawing";
  byId("failure").hidden = !outcome.failure || text !== doc.text;
}

// Where the odds found each gap at its least.
function drawTightest(view) {
  for (const [rule, { at, gap, limit }] of Object.entries((outcome?.text === doc.text && outcome.tightest) || {})) {
    const [spot, colour] = [spotOf(at, view), gap < limit ? WRONG : "#b56d00"];
    view.paint(view.circle(spot, 11), { stroke: colour, width: 2 });
    view.label(`least ${rule} ${lengthText(gap)}`, spot, 13, colour, 0);
  }
}

onClick("rehearse", () => runTrial("rehearse", {}, "Rehearsing"));
onClick("assess", () => runTrial("assess", { runs: +byId("runs").value }, "Drawing days"));
onClick("failure", () => runTrial("rehearse", { draw: outcome.failure }, "Rehearsing"));
onClick("cancel", () => ask("cancel", {}).catch(complain));
onClick("watch", () => (source === editing ? watch() : edit()));
