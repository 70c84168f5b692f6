shoal: 1
name: Five boats across the sound
world:
  map: {file: coast.geojson, crs: local}
  depth: {file: soundings.csv, crs: local, positive: up, gap: 50}
  origin: {lat: 45, lon: -30}   # mid-Atlantic, so that nobody takes it for a real chart
  current: [0, -0.1]
  wind: {speed: 12 kn, from_deg: 225, gust: 1}
  waves: {height: 0.3, period: 3.5, from_deg: 225}
  ships:
    - {name: Ferry, at: [430, -1350], via: [[740, -330], [850, 300]], speed: 5 kn, length: 55}
team: {vehicle: {model: wamv, draught: 0.6}, count: 5}
formation: {shape: wedge, spacing: 15}
route: {start: [-20, -15], goal: [1250, 60], speed: 1.5}
safety: {separation: 3, clearance: 4, under_keel: 0.5, passing: 60}
sensing: {gnss: sbas}
comms: {preset: radio}
