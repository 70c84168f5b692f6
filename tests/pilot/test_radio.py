from dataclasses import replace

import numpy as np
import pytest
import shapely

from shoal.pilot.protocol.codec import Codec, Malformed, PlanIds
from shoal.pilot.protocol.findings import finding_of, obstacle_of
from shoal.pilot.protocol.messages import Command, Move, Order, Packet, Sighting, Wreck
from shoal.pilot.protocol.outbox import Outbox
from shoal.pilot.protocol.status import STATUS, measures, rounded
from shoal.stages import Program, variable
from shoal.world.chart import Obstacle

ROCK = finding_of(Obstacle(shapely.Point(12.5, -3), 2.0))


@pytest.fixture
def codec_for(mission_with):
    return lambda count, **keys: Codec(mission_with(team={"count": count}, **keys).briefing)


@pytest.mark.parametrize("count", [1, 5, 1000, 100_000])
def test_a_status_fits_32_bytes_and_is_heard_to_a_fraction_of_a_hull(codec_for, count):
    codec, rng, status = codec_for(count), np.random.default_rng(count), np.zeros(1, STATUS)
    true = [*rng.uniform(-5000, 5000, 2), -80, *rng.uniform(-2, 2, 3), 3000, 1.1, 0.5, 7, 0.1, 0]
    measures(status)[0] = [
        rounded(scale, value) for scale, value in zip(codec.scales, true, strict=True)
    ]
    status["time"], status["robot"], status["flags"] = 80_000 * 0.05, count - 1, 255
    status["plan"] = codec.ids.first
    data = codec.encode_status(status[0])
    assert len(data) <= 32 and codec.decode(data, 4001.0) == status
    np.testing.assert_allclose(measures(status)[0, :9], true[:9], atol=0.01)


def test_orders_and_sightings_come_through_whole_and_small(codec_for):
    codec = codec_for(5)
    places = tuple((float(k), 0.5, -2.0) for k in range(4))
    first = codec.ids.first
    revision = Order(first + 1, first, Move.REVISE, 0, None, (ROCK,), (), 7.25, digest=65535)
    regrouping = Order(
        *(codec.ids.first + 2, codec.ids.first, Move.DIVERT, 0, (0, 2, 3, 4)),
        wrecks=(Wreck(1, ROCK),), places=places, goal=(1.0, 2.0, 3.0), recharted=True, digest=7,
    )  # fmt: skip
    commanded = replace(regrouping, command=Command(300, "shape", shape="row"))
    sizes = []
    for content in (revision, regrouping, Sighting(ROCK), Sighting(b"", 3), commanded):
        data = codec.encode(Packet(2, 1.0, content))
        assert codec.decode(data, 1.5) == Packet(2, 1.0, content)
        sizes.append(len(data))
    assert sizes[0] < 42 and sizes[1] < 102 and sizes[2] == 18


def test_no_damaged_message_is_taken_nor_one_from_another_hour(codec_for):
    codec = codec_for(5)
    data = codec.encode(Packet(0, 1.0, Sighting(ROCK)))
    flips = [(int.from_bytes(data) ^ 1 << bit).to_bytes(len(data)) for bit in range(8 * len(data))]
    for damaged in [*flips, *(data[:k] for k in range(len(data))), data + b"\0"]:
        with pytest.raises(Malformed):
            codec.decode(damaged, 1.0)
    with pytest.raises(Malformed):
        codec.decode(data, 1.0 + 2**16 * 0.05)


def test_an_outline_keeps_its_parts_and_holes():
    shape = shapely.union(
        shapely.box(0, 0, 9, 9) - shapely.box(2, 2, 4, 4), shapely.box(20, 0, 21, 1)
    )
    heard = obstacle_of(finding_of(Obstacle(shape, 0.5, -3.0, 2.0)))
    assert heard.footprint.equals(shape) and (heard.radius, heard.bottom, heard.top) == (0.5, -3, 2)


def test_an_elected_leader_outranks_the_first_and_one_that_leads_alone_does_not():
    ids = PlanIds(8)
    elected, alone = (ids.following(ids.first, 7, 0, flag) for flag in (True, False))
    assert alone < ids.first < elected and ids.author(alone) == ids.author(elected) == 7
    numbers = [ids.first]
    for _ in range(1000):
        numbers.append(ids.following(numbers[-1], 0, numbers[-1], False))
    assert np.all(np.diff(numbers) > 0) and {*map(ids.author, numbers)} == {0}


def test_robots_that_always_have_more_to_say_keep_within_the_rate(mission_with):
    briefing = mission_with(team={"count": 5}, comms={"rate": 300}).briefing
    codec, rows = Codec(briefing), np.arange(5)
    outbox, statuses, bits = Outbox(codec, briefing.settings.links, 0), np.zeros(5, STATUS), 0
    now = variable(0)
    collect = Program(outbox.collecting(statuses, rows, now))
    for tick in range(20_000):
        for robot in rows:
            if outbox.may_send(robot, tick / 20):
                outbox.send(robot, tick / 20, Sighting(ROCK), leads=robot == 0)
        now[()] = tick
        collect.run()
        due, packets = outbox.sent.statuses, outbox.sent.packets.items
        bits += 8 * (len(due) * codec.status_bytes + sum(len(data) for _, data in packets))
    assert bits / 1000 == pytest.approx(300, rel=0.03)
