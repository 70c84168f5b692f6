"""`wamv`: a physical model of Kim et al.'s catamaran.

The mass, inertia and thrusters are the paper's. The drag is our choice: it gives 5 knots flat out,
and two slender hulls that slip little in a turn.
"""

from shoal.mission.hulls import MODELS
from shoal.vehicles.catamaran import Catamaran, Hull
from shoal.vehicles.twin_screw import Screws, power_drawn

MASS, MAX_SPEED = MODELS["wamv"].mass, MODELS["wamv"].max_speed
AHEAD = (3.54e-5, 0.084, -3.798)  # eq. 6: N from rpm², rpm and 1
ASTERN = (-1.189e-5, 0.071, 4.331)  # eq. 7
MAX_RPM = 2000.0
MAX_ACCELERATION = 2.0  # m/s²: more could not be taken off in time, at the thrusters' rate
X_U = 50.0  # N·s/m


def thrust_at(rpm: float) -> float:
    """Eqs. 6 and 7 (N), with a dead band from −60 to 44 rpm, where they have the wrong sign."""
    a, b, c = AHEAD if rpm > 0 else ASTERN
    thrust = (a * rpm + b) * rpm + c
    return thrust if thrust * rpm > 0 else 0.0


SCREWS = Screws(
    beam=2.5,  # Table 1
    ahead=AHEAD,
    astern=ASTERN,
    most_ahead=thrust_at(MAX_RPM),
    most_astern=thrust_at(-MAX_RPM),
    rate=400.0,
    power=0.0026,
    idle=30.0,
)
HULL = Hull(
    surge_mass=MASS,
    sway_mass=MASS,
    inertia=257.0,  # Table 1
    x_u=X_U,
    x_uu=(2 * SCREWS.most_ahead - X_U * MAX_SPEED) / MAX_SPEED**2,
    y_v=700.0,
    y_vv=600.0,
    n_r=150.0,
    n_rr=200.0,
    n_ur=0.0,
    ramp=MAX_ACCELERATION,
    brakes_first=False,
)


def battery_wh() -> float:
    """The charge that lasts the paper's three hours at three knots."""
    speed = 3 * 1852 / 3600
    each = (HULL.x_u + HULL.x_uu * speed) * speed / 2
    return 3 * power_drawn(SCREWS, each, each)


class Wamv(Catamaran):
    hull, screws = HULL, SCREWS
