"""`otter`: Maritime Robotics' Otter with 25 kg of payload.

The figures are the surge, sway and yaw terms of the Otter in Fossen's Python Vehicle Simulator.
The power is from NTNU's power budget for its Otter.
"""

from shoal.mission.hulls import MODELS
from shoal.vehicles.catamaran import Catamaran, Hull
from shoal.vehicles.twin_screw import square_law_screws

MODEL = MODELS["otter"]
BARE_MASS = 55.0  # kg, of which the added masses are shares
SWAY_MASS, INERTIA = MODEL.mass + 1.5 * BARE_MASS, 42.65
TIME_CONSTANT = 1.0  # s, in sway and in yaw
CROSS_FLOW = 100.0  # N·s²/m³ for each metre of a hull 2 m long: ½ρ × 0.195 m of draught × 1.0


class Otter(Catamaran):
    screws = square_law_screws(
        beam=0.79,
        ahead=MODEL.thrust / 2,
        astern=MODEL.thrust / 2 * 13.6 / 24.4,  # the bollard pulls, in kgf
        rate=400.0,  # full thrust in three of the propellers' time constants, of 0.1 s
        idle=34.0,
        draw=(MODEL.thrust / 2, 834.0),
    )
    hull = Hull(
        surge_mass=MODEL.mass + 0.1 * BARE_MASS,
        sway_mass=SWAY_MASS,
        inertia=INERTIA,
        x_u=MODEL.thrust / MODEL.max_speed,
        x_uu=0.0,
        y_v=SWAY_MASS / TIME_CONSTANT,
        y_vv=2 * CROSS_FLOW,  # ∫dx along the hull
        n_r=INERTIA / TIME_CONSTANT,
        n_rr=10 * INERTIA / TIME_CONSTANT + CROSS_FLOW / 2,  # ∫|x|³dx
        n_ur=0.0,
        ramp=1.0,  # our choice, as on the BlueBoat
        brakes_first=True,
    )
