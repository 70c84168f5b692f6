# Five boats cross a harbour. Lengths are metres, with x east and y north; times are seconds.
# `shoal check` finds mistakes, `shoal plan` draws the route, and `shoal run` rehearses it.
shoal: 1
name: Harbour crossing

world:
  # map: coast.geojson          # from `shoal chart`; then give start and goal as {lat: …, lon: …}
  current: [0.2, 0.0]           # m/s
  obstacles:
    - {at: [150, 40], radius: 25}                                  # an islet
    - {polygon: [[290, -90], [320, -90], [320, 45], [290, 45]]}    # a breakwater
    - {at: [400, 135], radius: 6, known: false}                    # found only on the way

team:
  vehicle: wamv                 # or your own: {model: wamv, radius: 1.2, max_speed: 3}
  count: 5                      # or robots: [{name: …, at: [x, y], heading_deg: …}, …]

formation:
  shape: wedge                  # row, column, circle, grid, t, inverted-wedge, …
  spacing: 15                   # between nearest slots

route:
  start: [0, 0]
  goal: [520, 160]              # or file: route.plan
  speed: 1.5                    # m/s

safety:
  separation: 3                 # hull to hull
  clearance: 5                  # hull to land

events:
  - {at: 290, formation: {shape: row}}
