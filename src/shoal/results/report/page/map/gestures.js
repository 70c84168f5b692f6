// Mouse, touch and keys on a view. `changed(moved)` is told whether the centre was dragged away.
// A page may set `view.grab(spot)`, which returns {move, drop} for a thing to drag, and `view.tap(spot)`.

const SHAKE = 4; // pixels by which a tap may move

function listenForGestures(view, changed) {
  const canvas = view.canvas;
  const pointers = new Map();
  const spot = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };

  let press = null; // of one pointer alone: where, what it holds, and whether it has moved
  let settling;
  const moving = (moved) => {
    view.moving = true;
    changed(moved);
    clearTimeout(settling);
    settling = setTimeout(() => {
      view.moving = false;
      changed(false);
    }, 120);
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, spot(event));
    if (!press?.held) press = pointers.size > 1 ? null : { id: event.pointerId, at: spot(event), held: view.grab?.(spot(event)) };
  });
  for (const kind of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(kind, (event) => {
      pointers.delete(event.pointerId);
      if (press?.id !== event.pointerId) return;
      const { at, held, moved } = press;
      press = null;
      if (moved) held?.drop();
      else if (kind === "pointerup") view.tap?.(at);
    });
  }

  canvas.addEventListener("pointermove", (event) => {
    const [from, to] = [pointers.get(event.pointerId), spot(event)];
    if (!from) return;
    if (press) {
      if (press.id !== event.pointerId) return;
      press.moved ||= Math.hypot(to[0] - press.at[0], to[1] - press.at[1]) > SHAKE;
      if (!press.moved) return;
      if (press.held) return press.held.move(to);
    }
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const turning = view.tilt > 0 && !other && !event.shiftKey;
    pointers.set(event.pointerId, to);
    if (other) {
      const apart = ([x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
      view.pan(dx / 2, dy / 2);
      view.zoom(apart(to) / apart(from), (to[0] + other[0]) / 2, (to[1] + other[1]) / 2);
    } else if (turning) view.turn(view.azimuth + dx / 150, Math.max(view.tilt - dy / 150, 0.05));
    else view.pan(dx, dy);
    moving(!other && !turning);
  });

  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    view.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), ...spot(event));
    moving(false);
  }, { passive: false });

  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] }[event.key];
    if (!step) return;
    event.preventDefault();
    view.pan(...step);
    changed(true);
  });
}
