"""The fixer times its plan in its own terms, and must agree with the planner's rules."""

import random

import pytest

from tests.support import moves
from tests.support.live_site import LiveSite
from tests.support.wards import random_request, random_site
from wardflow_planner.problem.carries import as_linked
from wardflow_planner.problem.rules import earliest_starts, empty_legs
from wardflow_services.fixer.dispatch.retiming import settle
from wardflow_services.fixer.planning.snapshot import NO_STEP, take_snapshot


def busy_site(draw):
    """Some steps are done, some are under way, and most are open."""
    site = random_site(draw)
    live = LiveSite(site, iterations=10, agvs=draw.choice([None, 2, 3]))
    for number in range(12):
        made = random_request(draw, site, f"R{number}", 1000 + 150 * number)
        tasks = [(task.origin, task.destination, task.earliest, task.latest) for task in made.tasks]
        live.request(made.id, *tasks, cart_type=made.cart_type)
    moves.send(live, "charge", draw.choice(site.places), at=2500, slack=900, stay=300)
    moves.send(live, "carry", *draw.choices(site.places, k=2), at=2500, slack=900, cart_type="linen")
    live.run_to(draw.choice([0, 1100, 1400]))
    return live


@pytest.mark.parametrize("seed", range(20))
def test_retiming_gives_the_planners_earliest_starts(seed):
    draw = random.Random(seed)

    def compare(context):
        state = context.state
        for step in state.steps.values():
            step.delay = draw.choice([0, 0, 30, 400]) * (step.serves is None)  # no report delays a carry
        settle(context)
        problem, plan, index = take_snapshot(context, state.now)
        starts = earliest_starts(problem, plan.routes, plan.cart_sources) + state.now
        departs = starts - empty_legs(as_linked(problem, plan.cart_sources), plan.routes)
        rows = [row for row, step in enumerate(index.steps) if step != NO_STEP]
        timed = [(state.steps[index.steps[row]].depart, state.steps[index.steps[row]].start) for row in rows]
        assert timed == [(departs[row], starts[row]) for row in rows]
        return len(index.moves)

    assert moves.within(busy_site(draw), compare) == 2
