"""Run a batch of seeded missions, print each that does not pass, and tally them by kind."""

import argparse
import time
import traceback
from collections import Counter
from typing import NamedTuple

import shoal
from shoal.campaign.processes import KILLED, Pool

OUTCOMES = ("passed", "set aside", "refused", "failed", "contact", "crashed")


class Result(NamedTuple):
    kind: str
    seed: int
    outcome: str  # one of OUTCOMES: a contact or a crash is not counted again as a failure
    why: str
    cpu: float  # s


def arguments(description, count):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--count", type=int, default=count, help="of missions, in all")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int, default=1)
    return parser


def rehearse(keys, set_aside=lambda mission: None):
    """The outcome, and the reasons for it. A run that ends before it moves is a refusal."""
    try:
        mission = shoal.load(keys)
        if why := set_aside(mission):
            return "set aside", why
        summary = shoal.simulate(mission).summary
    except shoal.InputError as error:
        return "refused", " ".join(str(error).split())
    except Exception:
        return "crashed", traceback.format_exc(limit=-3)
    if summary.get("interrupted"):  # `simulate` took the Ctrl-C for itself
        raise KeyboardInterrupt
    why = " ".join(summary["reasons"])
    if summary["contact"]:
        return "contact", why
    if summary["verdict"] == "pass":
        return "passed", why
    return "failed" if summary["duration"] else "refused", why


def timed(job, draw, sail):
    keys = draw(*job)
    began = time.process_time()
    return Result(*job, *sail(keys), time.process_time() - began)


def run_batch(draw, jobs, workers, sail=rehearse):
    """`draw(kind, seed)` gives the mission for each of the `jobs`."""
    results = []
    with Pool(workers, draw, sail) as pool:
        for _, result in pool.run(timed, jobs, lambda job: Result(*job, "crashed", KILLED, 0.0)):
            results.append(result)
            if result.outcome != "passed":
                print(f"{result.kind} {result.seed}: {result.outcome}. {result.why}", flush=True)
    groups = {kind: [each for each in results if each.kind == kind] for kind, _ in jobs}
    print(f"{'':10}", *(f"{name:>9}" for name in ("missions", *OUTCOMES, "CPU (s)")))
    for kind, group in (groups | {"all": results} if len(groups) > 1 else groups).items():
        counts = Counter(each.outcome for each in group)
        cells = len(group), *(counts[name] for name in OUTCOMES)
        print(f"{kind:10}", *(f"{n:9}" for n in cells), f"{sum(each.cpu for each in group):9.1f}")
