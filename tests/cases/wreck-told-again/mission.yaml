shoal: 1
name: wreck told again
seed: 3100345
world:
  floor: -34.409
  surface: 0.0
  obstacles:
  - at: [17.248, 31.332, -24.587]
    radius: 0.477
  - at: [6.603, 21.052, -26.54]
    radius: 1.859
  - polygon:
    - [-3.196, 38.117]
    - [-3.313, 37.37]
    - [-0.732, 36.968]
    - [-0.616, 37.715]
    z: [-34.409, -5.782]
    known: false
  - polygon:
    - [7.731, 10.143]
    - [7.383, 9.895]
    - [9.279, 7.228]
    - [9.627, 7.476]
    z: [-8.266, -7.266]
    known: false
  - at: [16.544, 25.29, -12.12]
    radius: 1.011
  - at: [-3.882, 14.512, -8.283]
    radius: 0.53
    known: false
  - at: [1.336, 41.006, -27.018]
    radius: 1.95
  - polygon:
    - [10.127, 38.716]
    - [9.707, 39.411]
    - [6.424, 37.427]
    - [6.844, 36.732]
    z: [-28.607, -27.607]
    known: false
  - at: [2.419, 12.314, -14.352]
    radius: 0.285
  - at: [5.731, 19.873, -25.326]
    radius: 1.142
    known: false
  - at: [17.128, 31.931, -9.202]
    radius: 0.482
    known: false
  - at: [-7.471, 16.641, -7.441]
    radius: 0.824
    known: false
  - polygon:
    - [17.63, 33.58]
    - [17.428, 34.288]
    - [14.828, 33.545]
    - [15.031, 32.837]
    z: [-34.409, -23.306]
    known: false
  - at: [8.798, 16.342, -25.207]
    radius: 0.916
  - at: [24.624, 29.392, -23.875]
    radius: 1.512
  - at: [22.721, 18.627, -10.678]
    radius: 1.642
actual:
  current: [-0.046, 0.048]
  mass: 0.909
  thrust: 1.22
  latency: 0.851
team:
  robots:
  - {vehicle: ssr}
  - {vehicle: sur}
  - {vehicle: ssr}
  - {vehicle: sur}
  - {vehicle: ssr}
  - {vehicle: sur}
  - {vehicle: ssr}
  - {vehicle: sur}
  - {vehicle: ssr}
  - {vehicle: sur}
  - {vehicle: ssr}
  - {vehicle: sur}
  - {vehicle: ssr}
  - {vehicle: sur}
formation: {shape: wedge, law: consensus}
route:
  start: [0.0, 0.0, -19.394]
  goal: [20.914, 48.588, -11.662]
  planner: dstar-lite
sensing: {position_noise: 0.0}
comms: {loss: 0.317, delay: 0.918, period: 0.5, rate: 5969.84}
events:
- at: 142.5
  formation: {shape: column}
- at: 110.5
  formation: {shape: t}
- {at: 27.7, fail: r1, then: drift}
- {at: 98.5, fail: r4, then: stop}
- at: 93.2
  blackout: {duration: 41.8, robot: r10}
- at: 16.0
  blackout: {duration: 11.1, robot: r13}
