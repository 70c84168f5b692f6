"""`blueboat`: Blue Robotics' BlueBoat, with two batteries and no payload.

The thrust, top speed and power are the maker's. What is marked as fitted comes from least squares
on the surge and yaw rate of run 235 in jankristia's BlueBoatSystemIdentification.
"""

from shoal.mission.hulls import MODELS
from shoal.vehicles.catamaran import Catamaran, Hull
from shoal.vehicles.twin_screw import square_law_screws

THRUST, MAX_SPEED = MODELS["blueboat"].thrust, MODELS["blueboat"].max_speed
X_UU = THRUST / MAX_SPEED**2  # the fit finds no linear drag


class BlueBoat(Catamaran):
    screws = square_law_screws(
        beam=0.59,
        ahead=THRUST / 2,
        astern=THRUST / 2 * 2.81 / 5.63,  # the propeller's bollard pulls, in kgf
        rate=65.0,  # fitted
        idle=10.0,  # our choice
        draw=(X_UU / 2, 30.0),  # at 1 m/s
    )
    hull = Hull(
        surge_mass=18.6,  # fitted
        sway_mass=18.6,  # the runs do not show the sway, so its figures are our choice
        inertia=6.5,  # fitted, as is the drag in yaw
        x_u=0.0,
        x_uu=X_UU,
        y_v=150.0,
        y_vv=0.0,
        n_r=1.0,
        n_rr=5.8,
        n_ur=20.5,
        ramp=1.0,  # ArduPilot Rover's ATC_ACCEL_MAX
        brakes_first=True,
    )
