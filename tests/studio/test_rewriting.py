import re

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from shoal.cli.new import TEMPLATES
from shoal.errors import InputError
from shoal.mission.loading import TEXT_KEYS
from shoal.studio.rewriting import read_data, rewritten

MISSION = """\
# Für den Hafen 🚤
shoal: 1
route:     # first, as I like it
  goal: {lon: 18.3,   lat: 59.4}  # the quay
  via:
  - [1, 2]   # the buoy
  # then the rock
  - at: [3, 4]
    hold: 5 s
  speed: 3 kn
team: {vehicle: 'wamv', count: 3}
formation:
"""


@pytest.mark.parametrize(
    ("key", "value", "old", "new"),
    [
        (("route", "goal"), {"lat": 59.5, "lon": 18.3}, "59.4", "59.5"),
        (("route", "via", 0), [1, 7], "[1, 2]", "[1, 7]"),
        (("route", "via", 0), None, "- [1, 2]   # the buoy", "# the buoy"),
        (("route", "via", 1, "hold"), None, "    hold: 5 s\n", ""),
        (("route", "start"), [0, 0], "  goal:", "  start: [0, 0]\n  goal:"),
        (("team", "count"), None, ", count: 3", ""),
        (("formation", "shape"), "row", "formation:", "formation:\n  shape: row"),
        (("name",), "1e3", "shoal: 1\n", 'shoal: 1\nname: "1e3"\n'),
        (("name",), "a: #b", "shoal: 1\n", 'shoal: 1\nname: "a: #b"\n'),
    ],
)
def test_a_change_touches_only_its_own_characters(key, value, old, new):
    assert rewritten(MISSION, [(key, value)]) == MISSION.replace(old, new)


def test_a_waypoint_goes_between_two_and_each_keeps_its_comment():
    first, last = read_data(MISSION)["route"]["via"]
    text = rewritten(MISSION, [(("route", "via"), [first, [9, 9], last])])
    assert text == MISSION.replace("buoy\n", "buoy\n  - [9, 9]\n")


def test_comments_inside_brackets_stay_beside_their_values():
    text = "route:\n  via: [\n    [1, 2],  # buoy\n    {lat: 3,  # rock\n     lon: 4}\n  ]\n"
    assert rewritten(text, [(("route", "via", 1, "lon"), 5)]) == text.replace("4", "5")


def test_a_place_that_another_names_by_its_anchor_moves_alone():
    text = "route:\n  start: &home [0, 0]\n  goal: *home\n"
    moved = yaml.safe_load(rewritten(text, [(("route", "start"), [5, 0])]))
    assert moved["route"] == {"start": [5, 0], "goal": [0, 0]}
    with pytest.raises(InputError, match="anchors"):
        rewritten(text, [(("route", "start"), None)])


def keys_in(data, key=()):
    if isinstance(data, dict | list):
        for part in data if isinstance(data, dict) else range(len(data)):
            yield from [(*key, part), *keys_in(data[part], (*key, part))]


TEXTS = [MISSION, *(path.read_text("utf-8") for path in sorted(TEMPLATES.glob("*.yaml")))]
VALUES = st.sampled_from([7, -0.25, "a, b", [[1, 2], [3, 4]], {"at": {"lat": 1.5}, "hold": 2}])


@settings(max_examples=100)
@given(st.sampled_from(TEXTS), st.data())
def test_any_change_reads_back_and_loses_no_comment(text, data):
    wanted = yaml.safe_load(text)
    keys = [key for key in keys_in(wanted) if key[-1] not in TEXT_KEYS]
    *above, last = key = data.draw(st.sampled_from([*keys, ("world", "tide")]))
    inside = wanted
    for part in above:
        inside = inside[part] if isinstance(inside, list) else inside.setdefault(part, {})
    if value := data.draw(VALUES | st.none() if len(inside) > 1 and last != "tide" else VALUES):
        inside[last] = value
    else:
        del inside[last]
    changed = rewritten(text, [(key, value)])
    assert yaml.safe_load(changed) == wanted
    assert sorted(re.findall("#.*", changed)) == sorted(re.findall("#.*", text))
