def test_a_team_cut_off_under_way_is_told_how_far_it_had_to_go(fly):
    reason = fly("wamv", 3, (200, 0), time={"limit": 30}).summary["reasons"][0]
    assert reason.startswith("out of time")
    assert "m of route to go" in reason


def test_a_team_cut_off_in_its_last_slots_is_not_told_to_go_faster(fly):
    duration = fly("wamv", 3, (200, 0)).passed().summary["duration"]
    reason = fly("wamv", 3, (200, 0), time={"limit": duration - 2}).summary["reasons"][0]
    assert "not settled" in reason
    assert "route.speed" not in reason
