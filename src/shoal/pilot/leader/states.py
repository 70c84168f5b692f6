"""Every role that a robot can have, every state of a leader, and the transitions between them.

These functions only read facts. docs/architecture.md draws them.
"""

from enum import Enum
from typing import NamedTuple

from shoal.compiled import tight_kernel

PATIENCE = 6.0  # timeouts of silence after which the smaller part of a team goes on by itself
# A follower hears a leader, and an orphan does not. One that is elected or alone takes the lead.
FOLLOWER, ORPHANED, ELECTED, ALONE = range(4)


@tight_kernel
def next_role(silence: float, is_heir: bool, backed_for: float, timeout: float) -> int:
    """Of a robot that has heard no leader for `silence` seconds. After Tendeng et al., IV-B.

    The heir is the first able orphan. Once most of the team has missed the leader with it for a
    while, the silence is not its own radio's.
    """
    if silence <= timeout / 2:
        return FOLLOWER
    if is_heir and backed_for >= timeout / 2:
        return ELECTED
    if is_heir and silence > PATIENCE * timeout:
        return ALONE
    return ORPHANED


def stands_down(own_plan: int, best_plan_heard: int, stuck: bool) -> bool:
    """Whether a leader becomes a follower. Of two plans, the greater number ranks higher."""
    return best_plan_heard > own_plan or stuck


class State(Enum):
    STOPPED = "it has given up"
    ARRIVED = "every robot is at rest in its last slot"
    HELD = "the operator holds the team"
    SHUT_IN = "lost robots shut the way, and may yet come back or move"
    AWAITING = "the team is where the operator sent it, and waits for the next command"
    RESTING = "the team is in its slots at the end of a leg"
    LISTENING = "it hears less than half of the team, and waits for the rest"
    ORDERING = "some robot has not taken up the new plan"
    YIELDING = "the team lets a ship go by, by the rules or as a robot has asked"
    STANDING_ON = "a robot gives way to traffic, and counts on its slot's keeping pace"
    UNDER_WAY = "it goes on, as fast as the stragglers allow"


# In these the throttle is 0. In the others a team at the end of its plan stays there anyway.
AT_REST = State.STOPPED, State.HELD, State.SHUT_IN, State.LISTENING, State.ORDERING, State.YIELDING


class Facts(NamedTuple):
    """What a leader finds at a review."""

    finished: bool  # the team has rested for long enough at the end of its last leg,
    settled: bool  # and each robot is at rest in its slot, with no source left to seek
    held: bool
    shut_in: bool
    sent_to_wait: bool  # the operator has sent the team to a place
    parked: bool  # it has come to the end of that plan
    resting: bool
    hears_too_few: bool
    order_pending: bool
    waits_for_a_ship: bool
    one_gives_way: bool


def next_state(state: State, facts: Facts) -> State:
    """The first that applies. A leader that gives up is `STOPPED`, and is reviewed no more."""
    if facts.finished and facts.settled and not facts.sent_to_wait:
        return State.ARRIVED
    if facts.held:
        return State.HELD
    if facts.shut_in:
        return State.SHUT_IN
    if facts.sent_to_wait and (facts.finished or (state is State.AWAITING and facts.parked)):
        return State.AWAITING
    if facts.resting:
        return State.RESTING
    if facts.hears_too_few:
        return State.LISTENING
    if facts.order_pending:
        return State.ORDERING
    if facts.waits_for_a_ship:
        return State.YIELDING
    return State.STANDING_ON if facts.one_gives_way else State.UNDER_WAY
