// A canvas with an orthographic camera. With no tilt it is a map, north up.

const TAU = 2 * Math.PI;
const INK = "#16324a";
const LABEL_FONT = "600 12px system-ui, sans-serif";

class View {
  constructor(canvas) {
    this.canvas = canvas;
    this.ctx = canvas.getContext("2d");
    this.centre = [0, 0, 0];
    this.scale = 1; // pixels a metre
    this.labels = []; // that wait for `placeLabels`
    this.taken = []; // boxes that no label may cover, until the next `measure`
    this.turn(0, 0);
    this.measure();
  }

  measure(width = this.canvas.clientWidth || 300, height = this.canvas.clientHeight || 200) {
    Object.assign(this, { width, height, taken: [] });
    const size = [this.width, this.height].map((length) => Math.round(length * devicePixelRatio));
    if (this.canvas.width !== size[0] || this.canvas.height !== size[1]) [this.canvas.width, this.canvas.height] = size;
    this.ctx.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.ctx.lineJoin = this.ctx.lineCap = "round";
  }

  turn(azimuth, tilt) {
    this.azimuth = azimuth;
    this.tilt = Math.max(0, Math.min(tilt, 1.5));
    this.right = [Math.cos(azimuth), -Math.sin(azimuth), 0];
    this.up = [Math.sin(azimuth) * Math.cos(this.tilt), Math.cos(azimuth) * Math.cos(this.tilt), Math.sin(this.tilt)];
  }

  project(x, y, z) {
    const { centre, right, up, scale } = this;
    const [dx, dy, dz] = [x - centre[0], y - centre[1], z - centre[2]];
    return [
      this.width / 2 + scale * (dx * right[0] + dy * right[1]),
      this.height / 2 - scale * (dx * up[0] + dy * up[1] + dz * up[2]),
    ];
  }

  // The place under a pixel, when there is no tilt.
  placeAt(x, y) {
    return [this.centre[0] + (x - this.width / 2) / this.scale, this.centre[1] - (y - this.height / 2) / this.scale];
  }

  // Larger is further from the eye.
  depth(x, y, z) {
    return (x * Math.sin(this.azimuth) + y * Math.cos(this.azimuth)) * Math.sin(this.tilt) - z * Math.cos(this.tilt);
  }

  sees([x, y], margin) {
    return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
  }

  fit([low, high], margin) {
    this.centre = low.map((value, i) => (value + high[i]) / 2);
    const span = (axis) => axis.reduce((sum, share, i) => sum + Math.abs(share) * (high[i] - low[i]), 2 * margin);
    this.scale = Math.min((0.86 * this.width) / span(this.right), (0.86 * this.height) / span(this.up));
  }

  pan(dx, dy) {
    this.centre = this.centre.map((value, i) => value + (dy * this.up[i] - dx * this.right[i]) / this.scale);
  }

  zoom(factor, x = this.width / 2, y = this.height / 2) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
    this.scale = Math.max(1e-6, Math.min(this.scale * factor, 1e4));
    this.pan(x - this.width / 2, y - this.height / 2);
  }

  // A path through flat coordinates: [x, y, …] at the height z, or [x, y, z, …] without one.
  // A chart has too many points to draw them all, so it skips those that could not be seen.
  trace(points, z, path = new Path2D(), margin = 20) {
    const stride = z === undefined ? 3 : 2;
    const { centre, right, up, scale, width, height } = this;
    let [lastX, lastY, heldX, heldY, beyond] = [NaN, NaN, NaN, NaN, 0];
    for (let i = 0; i < points.length; i += stride) {
      const dx = points[i] - centre[0], dy = points[i + 1] - centre[1], dz = (z ?? points[i + 2]) - centre[2];
      const x = width / 2 + scale * (dx * right[0] + dy * right[1]);
      const y = height / 2 - scale * (dx * up[0] + dy * up[1] + dz * up[2]);
      const sides = (x < -margin) | ((x > width + margin) << 1) | ((y < -margin) << 2) | ((y > height + margin) << 3);
      const final = i + stride >= points.length;
      if (beyond & sides && !final) {
        beyond &= sides;
        heldX = x, heldY = y;
        continue;
      }
      if (!isNaN(heldX)) path.lineTo(heldX, heldY);
      if (isNaN(x)) lastX = NaN;
      else if (isNaN(lastX)) path.moveTo((lastX = x), (lastY = y));
      else if (Math.abs(x - lastX) + Math.abs(y - lastY) > 0.7 || sides || final) path.lineTo((lastX = x), (lastY = y));
      heldX = NaN, beyond = sides;
    }
    return path;
  }

  area({ sizes, points }, z) {
    const path = new Path2D();
    let start = 0;
    for (const size of sizes) this.trace(points.subarray(start, (start += 2 * size)), z, path);
    return path;
  }

  circle([x, y], radius, path = new Path2D(), squash = 1) {
    path.moveTo(x + radius, y);
    path.ellipse(x, y, radius, radius * squash, 0, 0, TAU);
    return path;
  }

  paint(path, { fill, stroke, width = 1, dash = [], alpha = 1, rule = "nonzero" }) {
    const ctx = this.ctx;
    ctx.globalAlpha = alpha;
    if (fill) {
      ctx.fillStyle = fill;
      ctx.fill(path, rule);
    }
    if (stroke) {
      Object.assign(ctx, { strokeStyle: stroke, lineWidth: width });
      ctx.setLineDash(dash);
      ctx.stroke(path);
    }
    ctx.globalAlpha = 1;
  }

  ball([x, y], radius, colour, alpha = 1) {
    const shine = this.ctx.createRadialGradient(x - radius / 3, y - radius / 3, 0, x, y, radius);
    shine.addColorStop(0, "#ffffffb0");
    shine.addColorStop(0.7, "#ffffff00");
    shine.addColorStop(1, "#00000030");
    for (const fill of [colour, shine]) this.paint(this.circle([x, y], radius), { fill, alpha });
  }

  // Written at once, and kept clear of labels.
  write(text, x, y, colour = INK, align = "left") {
    const ctx = this.ctx;
    Object.assign(ctx, { font: LABEL_FONT, textAlign: align, textBaseline: "middle" });
    Object.assign(ctx, { fillStyle: colour, strokeStyle: "#ffffffd0", lineWidth: 3 });
    ctx.setLineDash([]);
    ctx.strokeText(text, x, y);
    ctx.fillText(text, x, y);
    const width = ctx.measureText(text).width;
    const left = x - width * { left: 0, center: 0.5, right: 1 }[align];
    this.taken.push({ left, top: y - 7, right: left + width, bottom: y + 7, text });
  }

  // A name for the thing of that radius (pixels). Where there is not room for all, the least rank wins.
  label(text, at, radius, colour = INK, rank = 1) {
    if (this.sees(at, 0)) this.labels.push({ text, at, radius, colour, rank });
  }

  // Each label takes the first free place round its thing, or is left out.
  placeLabels() {
    const labels = this.labels.splice(0).sort((a, b) => a.rank - b.rank).slice(0, 200);
    const square = ([x, y], half) => ({ left: x - half, top: y - half, right: x + half, bottom: y + half });
    this.taken.push(...labels.map(({ at, radius }) => square(at, 0.7 * radius)));
    this.ctx.font = LABEL_FONT;
    for (const { text, at, radius, colour } of labels) {
      const half = this.ctx.measureText(text).width / 2 + 1;
      const places = [[1, -1], [1, 1], [-1, -1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]].map(([east, south]) => {
        const gap = (east && south ? 0.72 : 1) * radius + 2;
        const [x, y] = [at[0] + east * (gap + half), at[1] + south * (gap + 8)];
        return { x, y, left: x - half, top: y - 8, right: x + half, bottom: y + 8 };
      });
      const inView = (box) => box.left >= 0 && box.top >= 0 && box.right <= this.width && box.bottom <= this.height;
      const free = places.find((box) => inView(box) && !this.taken.some((other) => overlap(box, other)));
      if (free) this.write(text, free.x, free.y, colour, "center");
    }
  }
}

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

// 1, 2 or 5 times a power of ten, no larger than `value`.
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [5, 2, 1].find((digit) => digit * power <= value * 1.000001);
}

function arrow([x0, y0], [x1, y1], path = new Path2D()) {
  const angle = Math.atan2(y1 - y0, x1 - x0);
  path.moveTo(x0, y0);
  path.lineTo(x1, y1);
  for (const side of [-0.5, 0.5]) {
    path.moveTo(x1, y1);
    path.lineTo(x1 - 6 * Math.cos(angle + side), y1 - 6 * Math.sin(angle + side));
  }
  return path;
}
