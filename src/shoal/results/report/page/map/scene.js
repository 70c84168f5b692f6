// What the map shows: a scene as scene.py gives it, or any part of one.

const data = readData(byId("data").textContent);
const OPEN_WATER = {
  land: { sizes: [], points: new Float64Array() },
  ...{ depths: [], marked: [], obstacles: [], afloat: true, current: [0, 0] },
  ...{ low: [null, null, null], high: [null, null, null] },
};
let scene, world, ground, team, count, box, floor;

function setScene(given) {
  scene = { extent: [[-100, -100, 0], [100, 100, 0]], routes: [], waypoints: [], ships: [], links: [], ...given };
  world = { ...OPEN_WATER, ...scene.chart };
  ground = world.afloat ? WATER : FLOOR;
  team = scene.team ?? { names: [], radii: [], boats: [] };
  count = team.names.length;
  box = spatialBox();
  floor = box[0][2];
}

// The box that the 3-D view draws: the walls, or else a margin round all that happens.
function spatialBox() {
  const [low, high] = scene.extent.map((corner) => [...corner]);
  const margin = 0.12 * Math.max(...high.map((value, i) => value - low[i])) + 4 * (team.radii[0] ?? 0);
  for (const i of [0, 1, 2]) {
    const reach = i === 2 ? margin / 2 : margin;
    low[i] = world.low[i] !== null && world.low[i] > low[i] - 5 * reach ? world.low[i] : low[i] - reach;
    high[i] = world.high[i] !== null && world.high[i] < high[i] + 5 * reach ? world.high[i] : high[i] + reach;
  }
  return [low, high];
}
