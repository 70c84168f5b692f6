// The report: the replay, with the plots and the events that move it.

function drawDoseMap() {
  const view = new View(byId("dose-map"));
  fitAll(view);
  drawGround(view);
  for (const obstacle of world.obstacles) drawObstacle(view, obstacle, end);
  drawMeasured(view, Infinity, 0.95);
  drawSources(view, Infinity);
  drawScale(view, false);
  drawHeatKey(view);
  view.placeLabels();
}

replay(data.scene, data.moments, byId("verdict").matches(".fail"), makePlots(seek));
onClick("events", (event) => {
  const t = event.target.closest("button")?.dataset.t;
  if (t === undefined) return;
  player.t = Math.min(+t, end);
  map.canvas.scrollIntoView({ behavior: "smooth", block: "center" });
});
byId("routine")?.addEventListener("change", ({ target }) => byId("events").classList.toggle("whole", target.checked));
byId("filter")?.addEventListener("change", ({ target }) => byId("events").classList.toggle("with-filter", target.checked));
if (scene.radiation) new ResizeObserver(drawDoseMap).observe(byId("dose-map"));
