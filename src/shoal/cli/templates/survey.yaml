# Three boats sweep a bay with an islet, and come back. Lengths are metres, east and north.
# `shoal check` finds mistakes, `shoal plan` draws the lanes, and `shoal run` rehearses them.
# For a real bay: shoal new survey --at LAT,LON
shoal: 1
name: Survey of a bay

world:
  obstacles:
    - polygon:                  # the shore
        [[-40, -20], [10, 0], [0, 90], [40, 170], [120, 190], [150, 130], [200, 160], [270, 120],
         [280, 40], [240, 0], [320, -20], [320, 230], [-40, 230]]
    - {at: [90, 80], radius: 14}

team:
  vehicle: {model: blueboat}    # add battery_wh: 400, and the team comes home before it is spent
  count: 3

route:
  start: [120, -40]
  survey:
    area: [[0, 0], [280, 0], [280, 190], [0, 190]]  # or {centre: …, radius: …}, or a file
    swath: 12                   # the width that one boat covers
    cover: 98 %                 # of the water that a hull can reach
    # done: runs/first          # go on from an earlier run
  goal: start
  speed: 1.5                    # m/s
