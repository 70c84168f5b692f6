// A run played on the map: its frames, its clock and its controls.

const player = { t: 0, playing: false };
const latest = (entries, t) => entries.findLast(([since]) => since <= t)?.[1];
let times, end, tracks, breaches;

function frameBefore(t) {
  let [low, high] = [0, times.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= t) low = middle;
    else high = middle - 1;
  }
  return low;
}

// Every robot at time t, between the two nearest frames.
function robotsAt(t) {
  const frame = frameBefore(t);
  const next = Math.min(frame + 1, times.length - 1);
  const share = next > frame ? (t - times[frame]) / (times[next] - times[frame]) : 0;
  const robots = team.names.map((_, i) => {
    const [a, b] = [frame * count + i, next * count + i];
    const blend = (values) => (values ? values[a] + share * (values[b] - values[a]) : 0);
    const place = team.place.map(blend);
    const turn = ((team.yaw[b] - team.yaw[a] + 1.5 * TAU) % TAU) - Math.PI;
    return {
      i,
      place,
      slot: team.toSlot.map((values, axis) => place[axis] + blend(values)),
      yaw: team.yaw[a] + share * turn,
      working: frame < team.failedAt[i],
      dose: blend(scene.radiation?.rate),
    };
  });
  return { t, frame, robots };
}

function momentAt(t) {
  const moment = robotsAt(t);
  const trails = tracks.map((track) => track.subarray(0, 3 * (moment.frame + 1)));
  const alarms = breaches.filter(({ since }) => since <= t);
  return { ...moment, trails, alarms, links: latest(scene.links, t), leader: latest(scene.leaders, t) };
}

function statusText({ t, robots }, moments) {
  const last = moments.findLast(([since, , tone]) => since <= t + 1e-6 && tone !== "filter");
  const parts = [last && `${clockText(last[0])} ${last[1]}`];
  if (scene.radiation) parts.push(`highest dose rate ${threeDigits(robots.reduce((most, r) => Math.max(most, r.dose), 0))} µSv/h`);
  return parts.filter(Boolean).join(" · ");
}

function seek(t) {
  player.t = Math.max(0, Math.min(t, end));
  draw();
}

let nextFrame;
function setPlaying(playing) {
  player.playing = playing;
  byId("play").setAttribute("aria-pressed", playing);
  byId("play").setAttribute("aria-label", playing ? "Pause" : "Play");
  cancelAnimationFrame(nextFrame);
  if (!playing) return;
  if (player.t >= end) player.t = 0;
  let last;
  const advance = (now) => {
    seek(player.t + Math.min((now - (last ?? now)) / 1000, 0.25) * byId("rate").value);
    last = now;
    if (player.t >= end) setPlaying(false);
    else nextFrame = requestAnimationFrame(advance);
  };
  nextFrame = requestAnimationFrame(advance);
}

function setControls(moments) {
  byId("scrub").max = end;
  byId("rate").replaceChildren();
  byId("ticks").replaceChildren();
  const usual = roundDown(Math.max(end / 30, 1)); // a run plays in about a minute
  for (const rate of new Set([1, usual / 5, usual / 2, usual, 2 * usual, 5 * usual].sort((a, b) => a - b))) {
    element("option", byId("rate"), { value: rate, textContent: `${rate}×`, selected: rate === usual });
  }
  for (const [t, , tone, routine] of moments) {
    if (!routine && t > 0) element("i", byId("ticks"), { className: tone }).style.left = `${(100 * t) / end}%`;
  }
}

// `onTime` is told the time of each picture.
function replay(run, moments, failed, onTime = () => {}) {
  setScene(run);
  [times, end] = [scene.times, scene.times.at(-1)];
  tracks = Array.from({ length: count > CROWD ? 0 : count }, (_, i) =>
    Float64Array.from({ length: 3 * times.length }, (_, k) => team.place[k % 3]?.[Math.floor(k / 3) * count + i] ?? 0),
  );
  breaches = scene.breaches.flatMap(([since, who]) => {
    const { robots } = robotsAt(since);
    return who.map((i) => ({ i, since, place: robots[i].place }));
  });
  // The team's usual size, so that a close-up keeps one scale all the way.
  camera.teamSize = Array.from({ length: 15 }, (_, k) => sizeOfTeam(robotsAt((k * end) / 14))).sort((a, b) => a - b)[10];
  setControls(moments);
  if (scene.spatial) map.turn(...OBLIQUE);
  // A failed run opens where it first went wrong.
  player.t = Math.min(scene.breaches[0]?.[0] ?? (failed ? end : 0), end);
  show({
    followable: true,
    playable: true,
    moment: () => momentAt(player.t),
    status: (moment) => statusText(moment, moments),
    drawn: ({ t }) => {
      byId("scrub").value = t;
      byId("clock").textContent = `${clockText(t)} / ${clockText(end)}`;
      onTime(t);
    },
  });
}

byId("scrub")?.addEventListener("input", (event) => seek(+event.target.value));
onClick("play", () => setPlaying(!player.playing));
// Space plays, but in a field, and on a button that was reached with the keyboard.
let byKeyboard = false;
addEventListener("pointerdown", () => (byKeyboard = false), true);
addEventListener("keydown", (event) => {
  byKeyboard ||= event.key === "Tab";
  const busy = event.target.matches("textarea, input[type=text]") || (byKeyboard && event.target.matches("button, summary, select, input[type=checkbox]"));
  if (event.key !== " " || !source?.playable || busy) return;
  event.preventDefault();
  if (!byKeyboard) event.target.blur?.();
  if (!event.repeat) setPlaying(!player.playing);
});
