"""The mission as pilots on board must take it, and their places on the network."""

import socket
from dataclasses import replace

from shoal.errors import InputError
from shoal.live.links.addresses import LOOPBACK, as_linked, pilot_addresses, refusal, team_addresses
from shoal.live.onboard.mesh import OVERHEAD, Mesh
from shoal.mission.defaults import LINK_PRESETS, STATUS_BITS
from shoal.world.scenario import Scenario

BUDGET = 24_000  # bits a second, for the statuses that each pilot sends to each other
LONGEST_TURN = 1.0  # s, whatever the budget
REPORT_PERIOD = 0.4  # s, to a ground station


def as_on_board(scenario: Scenario) -> Scenario:
    """Robots know each other by radio alone, and no real network is perfect."""
    if scenario.mission.live.camera:
        raise InputError(
            "pilots on board cannot see the overhead camera's picture.",
            "Remove live.camera, or the robots' addresses.",
            place=scenario.mission.source.place(("live", "camera")),
        )
    scenario = as_linked(scenario, team_addresses(scenario))
    comms, links = scenario.mission.comms, scenario.settings.links
    if not comms.preset:
        _, loss, delay, period = LINK_PRESETS["radio"]
        bits = links.robots * (links.robots - 1) * (STATUS_BITS + 8 * OVERHEAD)
        links = replace(
            links,
            loss=loss if comms.loss is None else comms.loss,
            delay=delay if comms.delay is None else comms.delay,
            period=comms.period or min(max(period, bits / BUDGET), LONGEST_TURN),
        )
    return replace(scenario, settings=replace(scenario.settings, links=links, sensing_range=0.0))


def open_mesh(scenario: Scenario, row: int | None, key: bytes | None) -> Mesh:
    """For the pilot of this row, or with None for a ground station."""
    places, addresses = {}, pilot_addresses(scenario)
    for each, address in enumerate(addresses):
        try:
            places[each] = socket.gethostbyname(address.place), address.number
        except (OSError, UnicodeError) as error:
            cause = f"no computer is known as {address.place}."
            raise refusal(scenario, each, cause, "Give its IP address.", "address") from error
    if row is None:
        near = all(address.on_loopback for address in addresses)
        return Mesh(None, places, key, (LOOPBACK if near else "", 0))
    try:
        return Mesh(row, places, key, places[row])
    except OSError as error:
        cause = "{}:{} did not open: {}.".format(*places[row], error.strerror or error)
        remedy = (
            f"It must be this computer's, with no other pilot on it. Is this {scenario.names[row]}?"
        )
        raise refusal(scenario, row, cause, remedy, "address") from error
