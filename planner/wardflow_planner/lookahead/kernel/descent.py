"""Trying changes to the plan, and keeping those that lower its own cost plus the scenarios' mean price."""

import math

from wardflow_planner.compilation.jit import entry_point, inline, kernel
from wardflow_planner.lookahead.kernel.rollout import scenario_price
from wardflow_planner.lookahead.kernel.state import IMPOSSIBLE, RELOCATE, SWAP, Outlook
from wardflow_planner.lookahead.kernel.timing import find_slack, keep_times, may_fit, time_plan
from wardflow_planner.problem.model import NONE, Records

LEAST_GAIN = 1.0


@entry_point
def descend(outlook: Outlook, changes: Records) -> int:
    """Go round the changes until none pays or the work is used up. Returns how many were kept."""
    keep_times(outlook)
    _limit_to_the_stakes(outlook)
    cost, kept, fruitless, turn = keep_times(outlook), 0, 0, 0
    for scenario in range(len(outlook.prices)):
        outlook.prices[scenario] = scenario_price(outlook, scenario)
    while fruitless < len(changes) and outlook.settings[0]["work"] > 0:
        change, turn = changes[turn % len(changes)], turn + 1
        if change["kind"] == RELOCATE:
            after = _relocate(outlook, change["first"], change["second"], cost)
        elif change["kind"] == SWAP:
            after = _swap(outlook, change["first"], change["second"], cost)
        else:
            after = _park(outlook, change["first"], change["second"], cost)
        fruitless += 1
        if after < IMPOSSIBLE:
            cost, kept, fruitless = keep_times(outlook), kept + 1, 1
    time_plan(outlook)
    return kept


@inline
def _limit_to_the_stakes(outlook: Outlook) -> None:
    """Where the scenarios' orders would hardly wait, as beside a timetable's large fleet, little is to be gained.

    It is then worth neither much work, nor much travel to keep slack.
    """
    settings, waits = outlook.settings[0], 0.0
    leg_price, settings["leg_price"] = settings["leg_price"], 0.0
    for scenario in range(len(outlook.prices)):
        waits += scenario_price(outlook, scenario) / len(outlook.prices)
    settings["leg_price"] = leg_price
    settings["work"] = min(settings["work"], settings["least_work"] + int(settings["work_for_a_price"] * waits))
    all_slack = max(len(outlook.tasks), 1) * settings["usual_window"]
    settings["slack_weight"] = min(settings["slack_weight"], settings["forecast_weight"] * waits / all_slack)


@kernel
def _cost_if_it_pays(outlook: Outlook, before: float) -> float:
    """The changed plan's own cost, or IMPOSSIBLE. Most changes are given up after a few scenarios."""
    settings, prices, trial = outlook.settings[0], outlook.prices, outlook.trial_prices
    cost, count, total, squares = time_plan(outlook), len(prices), 0.0, 0.0
    needed = (cost - before + LEAST_GAIN) / settings["forecast_weight"]  # as the mean gain of the scenarios
    for price in prices:
        total += price
    if needed * count > total:
        return IMPOSSIBLE
    find_slack(outlook)
    total = 0.0
    for scenario in range(count):
        trial[scenario] = scenario_price(outlook, scenario)
        gain, seen = prices[scenario] - trial[scenario], scenario + 1
        total, squares = total + gain, squares + gain * gain
        if seen >= settings["first_scenarios"]:
            error = math.sqrt(max(squares - total * total / seen, 0.0) / (seen * seen) * (1 - seen / count))
            if total / seen + settings["doubt"] * error < needed:
                return IMPOSSIBLE
    if total < needed * count:
        return IMPOSSIBLE
    for scenario in range(count):
        prices[scenario] = trial[scenario]
    return cost


@inline
def _take_out(outlook: Outlook, index: int) -> None:
    task = outlook.tasks[index]
    if task["prev"] == NONE:
        outlook.routes[task["route"]]["first"] = task["next"]
    else:
        outlook.tasks[task["prev"]]["next"] = task["next"]
    if task["next"] != NONE:
        outlook.tasks[task["next"]]["prev"] = task["prev"]


@kernel
def _move(outlook: Outlook, index: int, route: int, after: int) -> None:
    _take_out(outlook, index)
    task = outlook.tasks[index]
    task["route"], task["prev"] = route, after
    if after == NONE:
        task["next"], outlook.routes[route]["first"] = outlook.routes[route]["first"], index
    else:
        task["next"], outlook.tasks[after]["next"] = outlook.tasks[after]["next"], index
    if task["next"] != NONE:
        outlook.tasks[task["next"]]["prev"] = index


@kernel
def _relocate(outlook: Outlook, index: int, route: int, before: float) -> float:
    """The scenarios judge only the other place in the route that costs the least by itself."""
    tasks, task = outlook.tasks, outlook.tasks[index]
    home, home_after = task["route"], task["prev"]
    least, best, after = IMPOSSIBLE, NONE, NONE
    while after == NONE or not tasks[after]["is_anchor"]:
        following = outlook.routes[route]["first"] if after == NONE else tasks[after]["next"]
        if after != home_after if route == home else may_fit(outlook, index, route, after, following):
            _move(outlook, index, route, after)
            cost = time_plan(outlook)
            if cost < least:
                least, best = cost, after
            _move(outlook, index, home, home_after)
        after = task["next"] if following == index else following
        if after == NONE or tasks[after]["ready"] > max(task["due"], task["ready"]) + task["duration"]:
            break
    if least < IMPOSSIBLE:
        _move(outlook, index, route, best)
        least = _cost_if_it_pays(outlook, before)
        if least == IMPOSSIBLE:
            _move(outlook, index, home, home_after)
    return least


@inline
def _exchange(outlook: Outlook, one: int, other: int) -> None:
    route, after = outlook.tasks[one]["route"], outlook.tasks[one]["prev"]
    _move(outlook, one, outlook.tasks[other]["route"], other)
    _move(outlook, other, route, after)


@inline
def _may_replace(outlook: Outlook, index: int, other: int) -> bool:
    task = outlook.tasks[other]
    return may_fit(outlook, index, task["route"], task["prev"], task["next"])


@kernel
def _swap(outlook: Outlook, one: int, other: int, before: float) -> float:
    if outlook.tasks[one]["route"] == outlook.tasks[other]["route"]:
        return IMPOSSIBLE
    if not (_may_replace(outlook, one, other) and _may_replace(outlook, other, one)):
        return IMPOSSIBLE
    _exchange(outlook, one, other)
    cost = _cost_if_it_pays(outlook, before)
    if cost == IMPOSSIBLE:
        _exchange(outlook, one, other)
    return cost


@kernel
def _park(outlook: Outlook, index: int, place: int, before: float) -> float:
    """With NONE for the place, the AGV is no longer asked to wait anywhere."""
    route, room = outlook.routes[index], outlook.room
    was = route["wish"]
    if place == was or (place != NONE and room[place] == 0):
        return IMPOSSIBLE
    route["wish"] = place
    time_plan(outlook)
    has_effect = place == NONE or route["park"] == place
    cost = _cost_if_it_pays(outlook, before) if has_effect else IMPOSSIBLE
    if cost == IMPOSSIBLE:
        route["wish"] = was
        return cost
    if place != NONE:
        room[place] -= 1
    if was != NONE:
        room[was] += 1
    return cost
