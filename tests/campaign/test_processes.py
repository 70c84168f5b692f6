import multiprocessing
import os
import time

import pytest

from shoal.campaign.processes import Pool, in_order
from shoal.errors import InputError


def test_shared_arguments_follow_each_job_here_and_in_workers():
    for workers in (1, 2):
        with Pool(workers, 2) as pool:
            assert list(in_order(pool.run(pow, range(9)))) == [k * k for k in range(9)]
            assert list(pool.run(pow, [5])) == [(0, 25)]


def test_a_job_that_kills_its_workers_costs_no_other_job():
    jobs = ["1", "__import__('os')._exit(1)", "3", "4"]
    with Pool(2) as pool:
        assert list(in_order(pool.run(eval, jobs, lambda job: "lost"))) == [1, "lost", 3, 4]
        with pytest.raises(InputError, match="memory"):
            list(pool.run(os._exit, [1]))


def test_leaving_the_pool_ends_a_job_that_would_go_on_for_hours():
    before = set(multiprocessing.active_children())
    with Pool(2) as pool:
        assert next(pool.run(time.sleep, [1e4, 0])) == (1, None)
    assert set(multiprocessing.active_children()) <= before
