// The world under the team: water, land, walls, obstacles and routes, as known at a moment.

const WATER = { open: "#dcedf6", grid: "#c9e0ee", shallows: "#cbe3f1", land: "#f1ead5", shore: "#a79b78" };
const FLOOR = { open: "#f7f8f6", grid: "#e8ebe7", shallows: null, land: "#56626f", shore: "#56626f" };
const SURVEY = { fill: "#14936b14", stroke: "#14936b", width: 1.5, dash: [7, 4], rule: "evenodd" };
const SOLID = { fill: "#8d99a5", stroke: "#5d6a77" };
const FOUND = { fill: "#e7a55a", stroke: "#b06a14" };
const UNKNOWN = { fill: "#ffffff50", stroke: "#8d99a5", dash: [4, 4] };
const TRAFFIC = { fill: "#4a5563", stroke: "#222b35" };

const rectangle = ([x0, y0], [x1, y1]) => [x0, y0, x1, y0, x1, y1, x0, y1, x0, y0];

function drawGrid(view) {
  const reach = (view.width + view.height) / view.scale;
  const [low, high] = view.tilt ? box : [-reach, reach].map((side) => view.centre.map((value) => value + side));
  const step = roundDown(Math.max(110 / view.scale, (high[0] - low[0] + high[1] - low[1]) / 200));
  const lines = new Path2D();
  for (let x = Math.ceil(low[0] / step) * step; x < high[0]; x += step) view.trace([x, low[1], x, high[1]], floor, lines);
  for (let y = Math.ceil(low[1] / step) * step; y < high[1]; y += step) view.trace([low[0], y, high[0], y], floor, lines);
  if (view.tilt) {
    const outline = rectangle(low, high);
    view.paint(view.trace(outline, floor), { fill: "#c6deec" });
    const edges = view.trace(outline, high[2], view.trace(outline, floor));
    for (let i = 0; i < 8; i += 2) view.trace([outline[i], outline[i + 1], floor, outline[i], outline[i + 1], high[2]], undefined, edges);
    view.paint(edges, { stroke: "#93b7cf" });
    for (const z of [floor, high[2]]) {
      const [x, y] = view.project(low[0], low[1], z);
      view.write(`z ${threeDigits(z)} m`, x - 6, y, "#5b7083", "right");
    }
  }
  view.paint(lines, { stroke: view.tilt ? "#b2d0e3" : ground.grid });
}

function paintGround(view) {
  view.ctx.fillStyle = ground.open;
  view.ctx.fillRect(0, 0, view.width, view.height);
  for (const band of view.tilt ? [] : world.depths) view.paint(view.area(band.area, floor), { fill: band.colour, rule: "evenodd" });
  if (view.tilt || !world.depths.length) drawGrid(view);
  const land = view.area(world.land, floor);
  if (ground.shallows && !world.depths.length) view.paint(land, { stroke: ground.shallows, width: 9 });
  view.paint(land, { fill: ground.land, stroke: ground.shore, rule: "evenodd" });
  if (world.low[0] !== null && !view.tilt) {
    const walls = view.trace(rectangle(world.low, world.high), floor);
    const beyond = new Path2D(walls);
    beyond.rect(0, 0, view.width, view.height);
    view.paint(beyond, { fill: "#e4e8ec", rule: "evenodd" });
    view.paint(walls, { stroke: "#8d99a5", width: 1.5 });
  }
  for (const { area, colour } of world.marked) view.paint(view.area(area, floor), { stroke: colour, dash: [5, 3], alpha: 0.5 });
}

// The ground is slow to paint, so a view keeps its picture. During a gesture that is only stretched.
function drawGround(view) {
  if (view.tilt) return paintGround(view);
  const { ctx, canvas, width, height } = view;
  const kept = (view.ground ??= new View(document.createElement("canvas")));
  const fits = kept.land === world.land && kept.canvas.width === canvas.width && kept.canvas.height === canvas.height;
  const moved = kept.scale !== view.scale || kept.centre.some((value, i) => value !== view.centre[i]);
  if (!fits || (moved && !view.moving)) {
    kept.measure(width, height);
    Object.assign(kept, { land: world.land, scale: view.scale, centre: [...view.centre] });
    paintGround(kept);
  }
  const [x, y] = view.project(...kept.placeAt(0, 0), 0);
  ctx.fillStyle = ground.open;
  ctx.fillRect(0, 0, width, height);
  ctx.drawImage(kept.canvas, x, y, (width * view.scale) / kept.scale, (height * view.scale) / kept.scale);
}

function drawSurvey(view) {
  if (world.survey) view.paint(view.area(world.survey, floor), SURVEY);
  if (world.missed) view.paint(view.area(world.missed, floor), { fill: "#d12f3f99", rule: "evenodd" });
}

function drawPrism(view, area, bottom, top, style) {
  if (view.tilt) {
    let start = 0;
    for (const size of area.sizes) {
      const ring = area.points.subarray(start, (start += 2 * size));
      for (let i = 0; i + 2 < ring.length; i += 2) {
        const [x0, y0, x1, y1] = ring.subarray(i, i + 4);
        const side = view.trace([x0, y0, bottom, x1, y1, bottom, x1, y1, top, x0, y0, top, x0, y0, bottom]);
        view.paint(side, { ...style, alpha: 0.3 });
      }
    }
  }
  view.paint(view.area(area, top), { ...style, alpha: scene.spatial ? 0.65 : 1, rule: "evenodd" });
}

function drawObstacle(view, obstacle, t) {
  const hidden = "foundAt" in obstacle && !(obstacle.foundAt !== null && obstacle.foundAt <= t);
  const velocity = obstacle.velocity ?? [0, 0, 0];
  const style = hidden ? UNKNOWN : obstacle.velocity ? TRAFFIC : "foundAt" in obstacle ? FOUND : SOLID;
  const [bottom, top] = obstacle.span.map((z, i) => (z === null ? box[i][2] : z + velocity[2] * t));
  if (obstacle.area) return drawPrism(view, obstacle.area, bottom, top, style);
  const [x, y] = obstacle.at.map((value, i) => value + velocity[i] * t);
  const [foot, head] = [view.project(x, y, bottom), view.project(x, y, top)];
  const radius = Math.max(obstacle.radius * view.scale, 1);
  if (!view.tilt && !view.sees(head, radius + 30)) return;
  if (bottom === top && scene.spatial && !hidden) {
    const shadow = view.circle(view.project(x, y, floor), radius, undefined, Math.cos(view.tilt));
    if (view.tilt) view.paint(shadow, { fill: "#16324a18" });
    view.ball(head, radius, style.fill, 0.8);
  } else {
    const squash = obstacle.span[1] === null ? Math.cos(view.tilt) : 1;
    if (view.tilt) {
      const post = view.circle(foot, radius, undefined, squash);
      post.rect(head[0] - radius, head[1], 2 * radius, foot[1] - head[1]);
      view.paint(post, { fill: style.fill, alpha: 0.45 });
    }
    view.paint(view.circle(head, radius, undefined, squash), { ...style, alpha: view.tilt ? 0.7 : 1 });
  }
  if (obstacle.velocity) {
    const seconds = (radius + 16) / view.scale / Math.hypot(...velocity);
    const tip = view.project(x + velocity[0] * seconds, y + velocity[1] * seconds, top + velocity[2] * seconds);
    view.paint(arrow(head, tip), { stroke: style.stroke, width: 1.5 });
  }
}

function drawRoutes(view, t) {
  const planned = scene.routes.filter((route) => route.t <= t);
  planned.forEach((route, i) => {
    const style = i === planned.length - 1 ? { width: 1.5, dash: [6, 5], alpha: 0.6 } : { dash: [1, 4], alpha: 0.4 };
    view.paint(view.trace(route.points), { stroke: "#16324a", ...style });
  });
  if (!scene.waypoints.length) return;
  const [start, goal] = [scene.waypoints[0], scene.waypoints.at(-1)];
  for (const place of world.survey ? [start, goal] : scene.waypoints) {
    const end = place === start || place === goal;
    view.paint(view.circle(view.project(...place), end ? 4.5 : 2.5), { fill: place === goal ? INK : "#fff", stroke: INK, width: 1.5 });
  }
  const ends = start.every((value, i) => value === goal[i]) ? { "Start and goal": start } : { Start: start, Goal: goal };
  for (const [name, place] of Object.entries(ends)) view.label(name, view.project(...place), 7, INK, 0);
}

// A plan, as planned_way.py gives it: the water between the team's two wings, and the way itself.
function drawWay(view, { legs, onward, hull }, colour, alpha = 1) {
  for (const { centre, wings, tracks, swath } of legs) {
    const beam = Math.max((swath ?? hull) * view.scale, 1);
    if (wings) {
      const band = view.trace(wings, 0, undefined, beam + 20);
      view.paint(band, { fill: colour, alpha: 0.2 * alpha });
      view.paint(band, { stroke: colour, width: Math.max(beam, 1.5), alpha: 0.22 * alpha });
    }
    tracks.forEach((track, i) => {
      const path = view.trace(track, 0, undefined, beam + 20);
      if (swath) view.paint(path, { stroke: SURVEY.stroke, width: beam, alpha: 0.1 * alpha });
      view.paint(path, { stroke: colourOf(i), width: 1.2, alpha: 0.8 * alpha });
    });
    if (wings) view.paint(view.trace(centre, 0), { stroke: colour, width: 2, alpha });
  }
  view.paint(view.trace(onward, 0), { stroke: colour, width: 1.5, dash: [6, 5], alpha });
}
