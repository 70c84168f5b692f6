// The plots over time, with the events marked. They share one span of time, and so zoom together.

const MARGIN = { left: 52, right: 18, top: 14, bottom: 24 };
const TIME_STEPS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600];
const plots = [];
const wholeSpan = [0, Math.max(0.1, ...data.plots.map((plot) => plot.times.at(-1)))];

class Plot {
  constructor(series, marks, seek) {
    Object.assign(this, series, { marks, span: wholeSpan, chosen: null });
    const figure = element("figure", byId("plots"), { className: "card plot" });
    const caption = element("figcaption", figure);
    element("span", caption, { textContent: `${this.title} (${this.unit})` });
    this.reading = element("output", caption);
    const holder = element("div", figure);
    this.view = new View(element("canvas", holder));
    this.playhead = element("div", holder, { className: "playhead", hidden: true });
    this.listen(seek);
    new ResizeObserver(() => this.draw()).observe(figure);
  }

  x(t) {
    const [from, to] = this.span;
    return MARGIN.left + ((t - from) / (to - from)) * (this.view.width - MARGIN.left - MARGIN.right);
  }

  y(value) {
    const [low, high] = this.range;
    return MARGIN.top + ((high - value) / (high - low)) * (this.view.height - MARGIN.top - MARGIN.bottom);
  }

  timeAt(x) {
    const [from, to] = this.span;
    return from + (to - from) * Math.max(0, Math.min((x - this.x(from)) / (this.x(to) - this.x(from)), 1));
  }

  indexAt(t) {
    const after = this.times.findIndex((time) => time >= t);
    return after < 0 ? this.times.length - 1 : after;
  }

  draw() {
    const { view, span } = this;
    view.measure();
    view.ctx.clearRect(0, 0, view.width, view.height);
    const [first, last] = [Math.max(this.indexAt(span[0]) - 1, 0), this.indexAt(span[1])];
    const seen = this.lines.flatMap((line) => [...line.values.subarray(first, last + 1)]).filter(isFinite);
    const low = Math.min(0, ...seen);
    const high = Math.max(...seen, this.limit ?? 0, low + 1e-3);
    this.range = [1.05 * low, high + 0.08 * (high - low)];
    this.drawAxes();
    const [left, right] = span.map((t) => this.x(t));
    view.ctx.save();
    view.ctx.clip(new Path2D(`M${left - 3} 0H${right + 3}V${view.height}H${left - 3}Z`));
    for (const { values, colour } of this.lines) {
      const path = new Path2D();
      for (let k = first; k <= last; k++) {
        const at = [this.x(this.times[k]), this.y(values[k])];
        if (k === first || isNaN(values[k - 1])) path.moveTo(at[0] - 0.01, at[1]); // a lone sample is a dot
        path.lineTo(...at);
      }
      view.paint(path, { stroke: colour, width: 1.4 });
    }
    this.drawMarks(left, right);
    view.ctx.restore();
    this.movePlayhead(this.now);
  }

  drawAxes() {
    const { view, span, range } = this;
    const [grid, bottom] = [new Path2D(), view.height - MARGIN.bottom];
    const least = (70 * (span[1] - span[0])) / (this.x(span[1]) - this.x(span[0]));
    const step = TIME_STEPS.find((each) => each >= least) ?? 43200 * Math.ceil(least / 43200);
    const caption = (text, x, y, textAlign) => {
      Object.assign(view.ctx, { font: "12px system-ui, sans-serif", fillStyle: "#5b7083", textAlign, textBaseline: "middle" });
      view.ctx.fillText(text, x, y);
    };
    for (let k = Math.ceil(span[0] / step); k * step <= span[1]; k++) {
      grid.addPath(new Path2D(`M${this.x(k * step)} ${MARGIN.top}V${bottom}`));
      caption(clockText(k * step, +(step < 1)), this.x(k * step), bottom + 13, "center");
    }
    const rise = roundDown((range[1] - range[0]) / 2.5);
    for (let k = Math.ceil(range[0] / rise); k * rise <= range[1]; k++) {
      grid.addPath(new Path2D(`M${MARGIN.left} ${this.y(k * rise)}H${this.x(span[1])}`));
      caption(String(+(k * rise).toPrecision(4)), MARGIN.left - 8, this.y(k * rise), "right");
    }
    view.paint(grid, { stroke: "#edf1f5" });
  }

  drawMarks(left, right) {
    const { view, marks, limit, chosen } = this;
    const bottom = view.height - MARGIN.bottom;
    for (const { t, colour } of marks) {
      view.paint(new Path2D(`M${this.x(t)} ${MARGIN.top}V${bottom}`), { stroke: colour, dash: [2, 3], alpha: marks.length > 30 ? 0.15 : 0.5 });
      view.paint(view.circle([this.x(t), MARGIN.top - 4], 3), { fill: colour });
    }
    if (limit !== null) {
      view.paint(new Path2D(`M${left} ${this.y(limit)}H${right}`), { stroke: toneColour("breach"), dash: [6, 4] });
      view.write(`limit ${limit} ${this.unit}`, right - 4, this.y(limit) - 9, toneColour("breach"), "right");
    }
    if (chosen) view.paint(new Path2D(`M${chosen[0]} ${MARGIN.top}H${chosen[1]}V${bottom}H${chosen[0]}Z`), { fill: "#16324a18" });
  }

  movePlayhead(t) {
    this.now = t;
    this.playhead.hidden = !(t > this.span[0] && t <= this.span[1]);
    this.playhead.style.left = `${this.x(t)}px`;
  }

  // The event under the pointer, or else the value of the nearest line.
  describe(x, y) {
    const mark = this.marks.find(({ t }) => Math.abs(this.x(t) - x) < 4);
    if (mark) return `${clockText(mark.t)} · ${mark.words}`;
    const k = this.indexAt(this.timeAt(x));
    const away = (line) => Math.abs(this.y(line.values[k]) - y);
    const [line] = this.lines.filter((each) => !isNaN(each.values[k])).sort((a, b) => away(a) - away(b));
    return line ? `${clockText(this.times[k])} · ${line.label}: ${threeDigits(line.values[k])} ${this.unit}` : "";
  }

  listen(seek) {
    const on = (kind, act) => this.view.canvas.addEventListener(kind, act);
    on("pointerdown", (event) => {
      this.view.canvas.setPointerCapture(event.pointerId);
      this.chosen = [event.offsetX, event.offsetX];
    });
    on("pointermove", ({ offsetX, offsetY }) => {
      if (this.range) this.reading.textContent = this.describe(offsetX, offsetY);
      if (!this.chosen) return;
      this.chosen[1] = offsetX;
      this.draw();
    });
    on("pointerup", () => {
      if (!this.chosen) return;
      const [from, to] = this.chosen.map((x) => this.timeAt(x)).sort((a, b) => a - b);
      const dragged = this.x(to) - this.x(from) > SHAKE;
      this.chosen = null;
      zoomPlots(dragged ? [from, Math.max(to, from + 0.2)] : this.span);
      if (!dragged) seek(from);
    });
    on("pointercancel", () => {
      this.chosen = null;
      this.draw();
    });
    on("pointerleave", () => (this.reading.textContent = ""));
    on("dblclick", () => zoomPlots(wholeSpan));
  }
}

function zoomPlots(span) {
  for (const plot of plots) Object.assign(plot, { span }).draw();
}

// Returns a function that moves every plot's playhead.
function makePlots(seek) {
  const marks = data.moments
    .filter(([t, , , routine]) => t > 0 && !routine)
    .map(([t, words, tone]) => ({ t, words, colour: toneColour(tone) }));
  const legend = new Map(data.plots.flatMap((plot) => plot.lines.map((line) => [line.label, line.colour])));
  for (const [label, colour] of legend) {
    const entry = element("span", byId("legend"));
    element("i", entry).style.background = colour;
    entry.append(label);
  }
  plots.push(...data.plots.map((series) => new Plot(series, marks, seek)));
  return (t) => plots.forEach((plot) => plot.movePlayhead(t));
}
