// The chart and the planned route, kept up with the text; or the refusal, at its cause.

let charted = { version: null, chart: {}, extent: null };
let plan = {}; // as preview.py gives it, with the `text` that it is of
let planning = false;
let blamed = null; // the place of the refusal, if it has one

// One request at a time, and always for the newest text.
async function keepUp() {
  if (planning) return;
  planning = true;
  try {
    while (plan.text !== doc.text || plan.more || charted.version !== doc.ground) {
      const [draft, version] = [draftOf(), doc.ground];
      byId("busy").textContent = charted.version === version ? "planning…" : "reading the chart…";
      if (charted.version !== version) charted = { ...(await ask("ground", draft)), version };
      else plan = { ...(await ask("plan", draft)), text: draft.text };
      showPlan();
    }
  } catch (error) {
    complain(error);
  }
  planning = false;
  byId("busy").textContent = "";
  showPlan();
}

function fillNumbers(list, rows) {
  list.replaceChildren();
  for (const [label, value, detail, bad] of rows) {
    const cell = element("div", list, { className: bad ? "bad" : "", title: detail ?? "" });
    element("dt", cell, { textContent: label });
    element("dd", cell, { textContent: value });
  }
}

function fillFolded(details, title, sentences) {
  details.hidden = !sentences.length;
  details.firstChild.textContent = `${title} (${sentences.length})`;
  details.lastChild.replaceChildren();
  for (const textContent of sentences) element("li", details.lastChild, { textContent });
}

// The mark that a key leads to, or else the middle of those within it.
function placeOfKey(key) {
  const own = doc.marks.filter((mark) => startsWith(key, mark.key) || (key.length > 1 && startsWith(mark.key, key)) || (key.length > 3 && startsWith(key, itemOf(mark))));
  return own.length ? [0, 1].map((axis) => own.reduce((sum, mark) => sum + mark.at[axis], 0) / own.length) : null;
}

function showRefusal(refusal) {
  const [told, callout] = [byId("verdict-on-plan"), byId("callout")];
  const unfinished = refusal && doc.data && needsGoal() && ["", "route"].includes(refusal.key.join()) && (refusal.key.length || !refusal.place);
  const key = refusal?.key ?? [];
  const place = refusal && (refusal.at ?? placeOfKey(key));
  // A place is blamed before a field, unless the key is the field's own.
  const atField = blameField(place && !fields.some((field) => startsWith(key, field.key)) ? null : refusal);
  blamed = atField ? null : place;
  told.className = unfinished ? "hint" : "refused";
  const line = refusal?.place && !blamed && !atField ? `${refusal.place.split(/[\\/]/).at(-1)}: ` : "";
  told.textContent = !refusal ? "" : unfinished ? "Place a start, and then a goal or a survey." : `${line}${refusal.cause} ${blamed || atField ? "" : refusal.remedy}`;
  byId("text").classList.toggle("wrong", Boolean(line && !unfinished));
  if (!doc.data) byId("source").open = true;
  callout.replaceChildren();
  if (!blamed) return;
  element("b", callout, { textContent: refusal.cause });
  callout.append(refusal.remedy);
  const mark = refusal.nearest && doc.marks.find((each) => startsWith(each.key, key));
  const onclick = () => changePlaces(() => [[mark.key, placeValue(refusal.nearest, mark)]]);
  if (mark) element("button", callout, { className: "button", textContent: "Move it there", onclick });
}

function placeCallout() {
  const [callout, spot] = [byId("callout"), blamed && spotOf(blamed)];
  callout.hidden = !spot || !map.sees(spot, 0) || source !== editing || planning;
  if (callout.hidden) return;
  const { offsetWidth: width, offsetHeight: height } = callout;
  const top = spot[1] + 24 + height < map.height ? spot[1] + 24 : spot[1] - 24 - height;
  callout.style.left = `${Math.max(8, Math.min(spot[0] - width / 2, map.width - width - 8))}px`;
  callout.style.top = `${map.canvas.parentNode.offsetTop + top}px`;
}

function showPlan() {
  const { way, refusal } = plan;
  const known = (text) => (way ? text() : "–");
  const figures = [["Distance", known(() => lengthText(plan.length))], ["Time", known(() => clockText(plan.seconds))], ["Team's width", known(() => lengthText(plan.width))]];
  fillNumbers(byId("summary"), figures);
  fillFolded(byId("notes-on-plan"), "Notes", plan.notes ?? []);
  if (plan.text === doc.text) {
    showRefusal(refusal);
    shape = plan.shape ?? null;
    drawShape(true);
  }
  for (const id of ["rehearse", "assess"]) byId(id).disabled = plan.text === doc.text && Boolean(refusal);
  if (source === editing) edit();
}
