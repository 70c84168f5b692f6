# Three boats at a place of your choice. Lengths are metres, and times are seconds.
# `shoal check` finds mistakes, `shoal plan` draws the route, and `shoal run` rehearses it.
shoal: 1
name: $name

world:
  map: $map
  # depth: seabed.tif           # a grid or soundings; an S-57 chart as the map brings its own
  # tide: 1.2                   # m over the depths' datum

team:
  vehicle: blueboat             # or wamv, otter, or your own: {model: otter, draught: 0.3}
  count: 3

formation:
  shape: wedge                  # row, column, circle, grid, t, inverted-wedge, …
  spacing: 10                   # between nearest slots

route:
  start: $start
  goal: $goal
  speed: 1.5                    # m/s

safety:
  clearance: 5                  # hull to land; keep it above the map's error
