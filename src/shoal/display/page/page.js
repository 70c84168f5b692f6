// What the studio and the console share: asking the server, and telling the user.

class Refusal extends Error {
  constructor(told) {
    super(`${told.cause[0].toUpperCase()}${told.cause.slice(1)} ${told.remedy}`.trim());
    this.told = told;
  }
}

// GET, or with arguments POST. The server's refusal is thrown as a Refusal.
async function ask(name, body, options = {}) {
  const answer = await fetch(name, body ? { method: "POST", body: JSON.stringify(body), ...options } : options);
  const text = await answer.text();
  if (answer.status === 400) throw new Refusal(JSON.parse(text));
  if (answer.status === 500) throw new Refusal({ cause: "Shoal met an error of its own.", remedy: "The terminal has the details." });
  if (!answer.ok) throw new Error(text);
  return readData(text);
}

// A line across the page, with a button for each of the choices. With no text it goes.
function notify(text, choices = {}) {
  const notice = byId("notice");
  notice.hidden = !text;
  notice.replaceChildren();
  element("span", notice, { textContent: text ?? "" });
  for (const [textContent, onclick] of Object.entries(choices)) element("button", notice, { textContent, onclick, className: "button" });
}

function extentOf(places, margin) {
  return [[Math.min, -margin], [Math.max, margin]].map(([pick, side]) =>
    [0, 1].map((axis) => places.reduce((most, place) => pick(most, place[axis]), places[0][axis]) + side).concat(0),
  );
}

const pairsOf = (flat) => Array.from({ length: flat.length / 2 }, (_, k) => [flat[2 * k], flat[2 * k + 1]]);
const placesOn = (way) => [...way.legs.flatMap((leg) => [leg.centre, ...leg.tracks]), way.onward].flatMap(pairsOf);
