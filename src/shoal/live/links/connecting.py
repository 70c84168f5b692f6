"""Open links to robots. A protocol's library is imported only if a robot uses it."""

from collections.abc import Iterable
from contextlib import ExitStack, closing
from typing import Any

from shoal.errors import InputError
from shoal.formats.extras import require
from shoal.live.links.addresses import Address, refusal
from shoal.live.links.earth import Earth
from shoal.live.links.link import Link
from shoal.live.station import Station
from shoal.world.scenario import Scenario

# s between positions, and between targets. A few lost in a row must not stop the team.
PERIOD, BOATS_PERIOD = 0.1, 0.2


def open_links(
    scenario: Scenario,
    addresses: Iterable[tuple[int, Address]],
    earth: Earth,
    station: Station,
    stack: ExitStack,
) -> dict[int, Link]:
    links: dict[int, Link] = {}
    radios: dict[Address, Any] = {}
    node, current, settings = None, scenario.chart.current, scenario.settings
    for row, address in addresses:
        spec = scenario.specs[row]
        if address.kind == "ros2":
            require("cyclonedds.domain", "ros", "A ROS 2 link")
            from shoal.live.links.ros.dds import STATION, Node
            from shoal.live.links.ros.link import RosLink

            domain = scenario.mission.live.ros_domain
            node = node or stack.enter_context(closing(Node(domain, STATION, station.dds_config)))
            links[row] = RosLink(address, node, spec, current, settings.rest_speed)
            continue
        from shoal.live.links.mavlink.link import MavlinkLink, Radio

        if address.channel not in radios:
            try:
                radio = stack.enter_context(closing(Radio(address.channel, station.key)))
            except OSError as error:
                cause = f"{address} did not open: {error.strerror or error}."
                remedy = "Check the link, and that no other program has it."
                raise refusal(scenario, row, cause, remedy) from error
            radios[address.channel] = radio
        period = BOATS_PERIOD if spec.autopilot == "ardupilot" else PERIOD
        period = min(period, scenario.mission.live.stale / 4)
        link = MavlinkLink(address, radios[address.channel], spec, current, earth, period)
        links[row], link.pins_earth = link, row == earth.first
        link.thrifty, link.stale = not scenario.mission.team.onboard, scenario.mission.live.stale
    if station.dds_config and not node:
        raise InputError("--dds-config is for ros2: links, and no robot has one.", "Leave it out.")
    return links
