// The ships, to scale, each with its wake. One that the team met has a ring at the passing distance.

function drawShip(view, [x, y, yaw], size, style = TRAFFIC) {
  const larger = Math.max(1, 16 / view.scale / size[0]);
  const [half, side] = size.map((metres) => (larger * metres) / 2);
  const outline = [[half, 0], [0.55 * half, side], [-half, side], [-half, -side], [0.55 * half, -side], [half, 0]];
  const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
  view.paint(view.trace(outline.flatMap(([ahead, port]) => [x + ahead * cos - port * sin, y + ahead * sin + port * cos]), 0), style);
}

function drawShips(view, t, named) {
  for (const ship of scene.ships) {
    const [times, xs, ys, yaws] = ship.knots;
    if (t < times[0] || t > times.at(-1) + 1e-3) continue;
    const after = Math.max(times.findIndex((time) => time >= Math.min(t, times.at(-1))), 1);
    const share = (t - times[after - 1]) / (times[after] - times[after - 1] || 1);
    const [x, y, yaw] = [xs, ys, yaws].map((values) => values[after - 1] + share * (values[after] - values[after - 1]));
    if (isNaN(x)) continue;
    const wake = [...xs.subarray(0, after)].flatMap((east, k) => [east, ys[k]]);
    view.paint(view.trace([...wake, x, y], 0), { stroke: TRAFFIC.fill, dash: [2, 4], alpha: ship.met ? 0.7 : 0.25 });
    drawShip(view, [x, y, yaw], ship.size);
    const centre = view.project(x, y, 0);
    if (ship.met) view.paint(view.circle(centre, scene.passing * view.scale, undefined, Math.cos(view.tilt)), { stroke: TRAFFIC.fill, alpha: 0.35 });
    if (named && (ship.met || scene.ships.length < 10)) view.label(ship.name, centre, 10, TRAFFIC.stroke, 2);
  }
}
