from datetime import UTC, datetime

import pytest

from shoal.formats.values.times import BadTime, read_times


@pytest.mark.parametrize(
    "cell",
    [
        "2025/06/01 13:02:03",
        "2025:06:01 13:02:03",
        "20250601_130203",
        "1.6.25 13:02:03",
        "1.6.2025 1:02:03 p.m.",
        "1 Jun 2025 15:02:03 CEST",
        "June 1, 2025 at 8:02:03 AM UTC-05:00",
        "Sun Jun 01 2025 15:02:03 GMT+0200 (Central European Summer Time)",
        "31/05/2025 37:02:03",
    ],
)
def test_each_spelling_gives_the_same_moment(cell):
    assert read_times([cell])[0] == datetime(2025, 6, 1, 13, 2, 3, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["01/02/2025 1:02:03 p.m."], "1 February or 2 January"),
        (["Sat 01/02/2025 10:00"], "1 February or 2 January"),
        (["13/01/2025 10:00", "01/14/2025 10:00"], "day first"),
        (["14 Jun 2025 10:00 CST"], "several zones"),
        (["14 Jun 2025 10:00", "10:01"], "which have dates"),
        (["June 2025 10:00"], "not a time"),
    ],
)
def test_a_date_in_doubt_is_refused_with_the_cause(cells, words):
    with pytest.raises(BadTime, match=words):
        read_times(cells)


def test_a_clock_that_was_never_set_is_in_1970():
    assert read_times(["01.01.70 00:00:05"])[0] == 5
