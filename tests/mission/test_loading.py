import codecs
import json
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml

import shoal
from shoal.checks import prepare
from shoal.cli.new import TEMPLATES
from shoal.mission.reference import json_schema, manual_page
from shoal.mission.saving import write_mission

DOCS = Path(__file__).parents[2] / "docs"
CLEAN = """\
shoal: 1
name: Départ
team: {vehicle: wamv, count: 3}
route:
  start: [0, 0]
  goal: [1000, 0]
"""


def load_text(tmp_path, content, **options):
    path = tmp_path / "é mission.YAML"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return shoal.load(path, **options)


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("1000", "1e3"),
        CLEAN.replace("1000", "'1000'").replace("3", '"3"').replace("shoal: 1", "shoal: '1'"),
        CLEAN.replace("1000", "01000"),
        f"---\n{CLEAN}safety:\nevents:\n...\n",
        CLEAN.replace("{vehicle: wamv, count: 3}", "{<<: {vehicle: wamv, count: 9}, count: 3}"),
    ],
)
def test_file_as_people_save_it_gives_the_clean_mission(tmp_path, saved):
    assert load_text(tmp_path, saved).model_dump() == load_text(tmp_path, CLEAN).model_dump()


def test_guessed_code_page_is_noted(tmp_path):
    assert "Windows-1252" in prepare(load_text(tmp_path, CLEAN.encode("cp1252"))).notes[0]


@pytest.mark.parametrize("name", ["007", "1.10", "no", "true", "2025-06-01"])
def test_name_that_looks_like_something_else_stays_text(tmp_path, name):
    assert load_text(tmp_path, CLEAN.replace("Départ", name)).name == name


@pytest.mark.parametrize(
    ("added", "line", "words"),
    [
        ("  sped: 1", 7, "Did you mean 'speed'?"),
        ("speed: 1", 7, "route.speed"),
        ("  safety: {}", 7, "top level"),
        ("  speed: .nan", 7, "not a finite number"),
        ("  speed: -1", 7, "above 0"),
        ("  speed: 1,5", 7, "decimal point"),
        ("  speed: 3 kg", 7, "not a unit of a speed"),
        ("  speed: true", 7, "not a switch"),
        ("  goal: [5, 5]", 7, "duplicate key: line 6"),
        ("  via: [[1, 2]\nsafety: {}", 7, "Close the bracket"),
        ("\tspeed: 1", 7, "not tabs"),
        ("  via:\n    - [1, 2]\n    - {lat: 1}", 9, "route.via[1].lon is missing"),
        ("safety: {clearance:5}", 7, "space after the colon"),
        ("formation:\n  shape: wege", 8, "Did you mean 'wedge'?"),
        ("formation:\n  shape: {offset: [[0, 0]]}", 8, "Did you mean 'offsets'?"),
        ("world:\n  obstacles:\n    - {at: [9, 9], radius: -2}", 9, "radius is -2"),
        ("world: {map: nowhere.geojson}", 7, "there is no file"),
        ("seed: !!python/name:os.getcwd", 7, "not allowed"),
        ("---\nshoal: 1", 7, "second document"),
        ("events: &a [*a]", 7, "no anchor"),
        ("events: " + "[" * 100_000, 7, "nesting"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_line_is_named_with_a_remedy(tmp_path, added, line, words):
    with pytest.raises(shoal.InputError) as caught:
        load_text(tmp_path, CLEAN + added)
    assert caught.value.place.endswith(f"mission.YAML:{line}")
    assert words in str(caught.value)
    assert caught.value.remedy


def test_aliases_that_multiply_are_refused(tmp_path):
    levels = [f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 10)}]" for i in range(12)]
    with pytest.raises(shoal.InputError, match="200,000 values"):
        load_text(tmp_path, "\n".join(["a0: &a0 1", *levels]))


def test_file_past_the_limit_is_refused_unread(tmp_path):
    with pytest.raises(shoal.InputError, match="limit is 10 MB"):
        load_text(tmp_path, b"[" * 10_000_001)


def test_change_reaches_into_lists_and_short_forms(tmp_path):
    mission = load_text(tmp_path, CLEAN, set={"route.goal.1": 7, "team.vehicle.radius": 2})
    scenario = prepare(mission)
    assert scenario.waypoints[-1].tolist() == [1000, 7, 0]
    assert (scenario.specs[0].model, scenario.specs[0].radius) == ("wamv", 2)


def test_change_to_an_alias_leaves_its_twin_alone(tmp_path):
    text = CLEAN.replace("[1000, 0]", "&far [1000, 0]\n  via: [*far]")
    assert load_text(tmp_path, text, set={"route.goal.0": 50}).route.via == [[1000, 0]]


def test_bad_change_is_blamed_and_not_the_file(tmp_path):
    with pytest.raises(shoal.InputError, match=r"^--set route\.speed: "):
        load_text(tmp_path, CLEAN, set={"route.speed": 99})


def test_assigned_fields_are_checked_and_do_not_touch_an_earlier_scenario(tmp_path):
    mission = load_text(tmp_path, CLEAN)
    before = prepare(mission)
    mission.route.goal = np.array([5.0, 60.0])
    mission.world.obstacles.append({"at": [0, 30], "radius": 2})
    after = prepare(mission)
    assert after.waypoints[-1].tolist() == [5, 60, 0]
    assert (len(before.mission.world.obstacles), len(after.chart.obstacles)) == (0, 1)
    mission.route.speed = -1
    with pytest.raises(shoal.InputError, match="above 0"):
        prepare(mission)


@pytest.mark.parametrize("name", ["hell-gate", "vaxholm", "depot"])
def test_saved_mission_stands_alone_and_means_the_same(shared, tmp_path, name):
    first = prepare(shoal.load(shared / "missions" / f"{name}.yaml"))
    write_mission(first.mission, first.settings, tmp_path / "run")
    moved = (tmp_path / "run").rename(tmp_path / "moved")
    assert "shared" not in (moved / "mission.yaml").read_text()
    again = prepare(shoal.load(moved / "mission.yaml"))
    assert again.settings == first.settings
    assert again.chart == first.chart
    assert (again.waypoints == first.waypoints).all()


def test_json_schema_takes_the_templates_and_refuses_a_slip():
    schema = json_schema()
    for template in TEMPLATES.glob("*.yaml"):
        jsonschema.validate(yaml.safe_load(template.read_text("utf-8")), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(CLEAN + "  sped: 1"), schema)


def test_reference_pages_are_current():
    """If not, run `make docs`."""
    assert (DOCS / "mission-file.md").read_text("utf-8") == manual_page()
    assert json.loads((DOCS / "mission.schema.json").read_text("utf-8")) == json_schema()
