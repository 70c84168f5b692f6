// Go there, change shape and come home. Each is planned and shown, and sent only once confirmed.

const PROPOSED = "#7655c9";
let proposal = null;
let remark = null; // on an order that is being planned, or could not be
let asked = 0;

const aiming = () => byId("go").getAttribute("aria-pressed") === "true";

function aim(on) {
  byId("go").setAttribute("aria-pressed", on);
  map.canvas.style.cursor = on ? "crosshair" : "";
}

function showOrders() {
  if (!state.may_order) proposal = null;
  const told = proposal ?? remark ?? state.order;
  byId("order").textContent = told?.words ?? "";
  byId("order").className = told?.refused ? "refused" : "";
  byId("decide").hidden = !proposal;
  for (const id of ["go", "shape", "home"]) byId(id).disabled = !state.may_order;
  if (!state.may_order) aim(false);
}

// Only the answer to the newest request counts.
async function request(name, body, words) {
  const mine = ++asked;
  [proposal, remark] = [null, { words }];
  aim(false);
  showOrders();
  try {
    const answer = await ask(name, body);
    if (mine === asked) [proposal, remark] = [answer, null];
  } catch (error) {
    if (mine === asked) remark = { words: error instanceof Refusal ? error.message : "Shoal does not answer.", refused: true };
  }
  showOrders();
  draw();
}

function drawProposal(view) {
  if (!proposal) return;
  drawWay(view, proposal.way, PROPOSED);
  for (const { i, place } of proposal.slots) {
    const ring = view.circle(view.project(...place), Math.max(team.radii[i] * view.scale, 2.5));
    view.paint(ring, { fill: "#ffffffc0", stroke: PROPOSED, width: 2 });
  }
  view.label("Not yet sent", view.project(...proposal.slots[0].place), 14, PROPOSED, 0);
}

const propose = (order) => request("propose", order, "Planning…");
onClick("go", () => aim(!aiming()));
onClick("home", () => propose({ kind: "home" }));
onClick("confirm", () => request("confirm", { ticket: proposal.ticket }, "Sending…"));
onClick("discard", () => {
  proposal = null;
  showOrders();
});
byId("shape").addEventListener("change", ({ target }) => {
  propose({ kind: "shape", shape: target.value });
  target.value = "";
});
map.tap = (spot) => aiming() && propose({ kind: "go", place: map.placeAt(...spot) });
