// A comparison: every run's tracks on one map, and the plots.

setScene(data.scene);
show({
  key: data.runs,
  moment: () => ({ t: 0, robots: [] }),
  under: (view) => {
    for (const { colour, tracks } of data.runs) {
      for (const track of tracks) view.paint(view.trace(track, 0), { stroke: colour, width: 1.5, alpha: 0.75 });
    }
  },
});
makePlots(() => {});
