from shoal.campaign.assess.wind_limit import find_wind_limit


def test_a_wind_is_tried_on_every_day_only_if_the_first_majority_disagree(mission_with):
    limits = [12, 12, 30, 30, 20]  # m/s over which each day fails, so most do over 20
    days = [{"seed": seed, "actual.wind": {}} for seed in range(len(limits))]

    def run(draws):
        for draw in draws:
            passes = draw["actual.wind"]["speed"] <= limits[draw["seed"]]
            yield {"verdict": "pass" if passes else "fail", "cause": "wind"}

    found = find_wind_limit(mission_with(), days, run)
    assert (found["passes"], found["fails"]) == (20, 21)
    for each in found["tried"]:
        assert each["runs"] == (5 if 12 < each["speed"] <= 30 else 3)
    assert {each["runs"] for each in found["tried"]} == {3, 5}
