shoal: 1
name: Out past the mole
world:
  wind: {speed: 16 kn, from_deg: 20, gust: 1.2}
  waves: {height: 0.3, period: 3, from_deg: 20}
  current: [0, -0.3]            # m/s, east and north
  obstacles:
    - polygon: [[55, -60], [65, -60], [65, -13], [55, -13]]    # the mole
    - {at: [60, 22], radius: 9}                                # a moored barge
team:
  vehicle: {model: otter, battery_wh: 8}    # the charge that this leg may use
  count: 2
route: {start: [0, 0], goal: [120, 0]}
safety: {separation: 2, clearance: 3}
sensing: {gnss: standalone}
comms: {preset: radio}
