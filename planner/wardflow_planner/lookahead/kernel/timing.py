"""When the known tasks start, where the AGVs wait, and what that costs."""

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.lookahead.kernel.state import IMPOSSIBLE, Outlook
from wardflow_planner.problem.model import NO_WAY, NONE

LATE_HOME_PRICE = 1e4


@kernel
def time_plan(outlook: Outlook) -> float:
    """The plan's own cost, or IMPOSSIBLE if tasks wait on each other in a circle."""
    tasks, timed, count, cost = outlook.tasks, outlook.timed, 0, 0.0
    settings = outlook.settings[0]
    settings["work"] -= 4 * len(tasks)
    window, slack_price = settings["usual_window"], settings["slack_weight"] / settings["usual_window"]
    for index in range(len(tasks)):
        task = tasks[index]
        task["start"], task["waiting"] = task["ready"], task["has_leader"] + (task["prev"] != NONE)
        if task["waiting"] == 0:
            timed[count], count = index, count + 1
    for route in outlook.routes:
        if route["first"] != NONE:
            first = tasks[route["first"]]
            leg = outlook.travel[route["place"], first["origin"]]
            first["start"], cost = max(first["start"], route["free"] + leg), cost + leg
    for position in range(len(tasks)):
        if position == count:
            return IMPOSSIBLE
        task = tasks[timed[position]]
        cost += task["wait_price"] * task["start"] + task["late_price"] * max(task["start"] - task["due"], 0)
        cost += task["change_price"] * (task["route"] != task["kept_route"])
        used_up = max(window - (task["due"] - task["start"]), 0)  # a task with little slack can give way to no order
        cost += slack_price * used_up * used_up
        if task["next"] != NONE:
            leg = outlook.travel[task["destination"], tasks[task["next"]]["origin"]]
            count, cost = _release(outlook, task["next"], task["start"] + task["duration"] + leg, count), cost + leg
        elif task["route"] != NONE and not task["is_anchor"]:
            cost += LATE_HOME_PRICE * max(task["start"] - _last_start_for_home(outlook, timed[position]), 0)
        if task["follower"] != NONE:
            count = _release(outlook, task["follower"], task["start"] + task["lag"], count)
    for index in range(len(outlook.routes)):
        cost += _place_park(outlook, index)
    return cost


@inline
def _release(outlook: Outlook, index: int, soonest: int, count: int) -> int:
    task = outlook.tasks[index]
    task["start"], task["waiting"] = max(task["start"], soonest), task["waiting"] - 1
    if task["waiting"]:
        return count
    outlook.timed[count] = index
    return count + 1


@inline
def _last_start_for_home(outlook: Outlook, index: int) -> int:
    task, settings = outlook.tasks[index], outlook.settings[0]
    return int(settings["home_by"] - outlook.travel[task["destination"], settings["depot"]] - task["duration"])


@inline
def _place_park(outlook: Outlook, index: int) -> float:
    """An AGV goes to its wish in the first gap that has the time for it. Returns the price of that."""
    route, settings, travel = outlook.routes[index], outlook.settings[0], outlook.travel
    place, free, upcoming, wish = route["place"], route["free"], route["first"], route["wish"]
    route["park"] = route["park_before"] = NONE
    while upcoming != NONE:
        task = outlook.tasks[upcoming]
        if wish != NONE and wish != place and free <= settings["park_horizon"]:
            detour = travel[place, wish] + travel[wish, task["origin"]]
            if free + detour <= task["start"]:
                route["park"], route["park_before"] = wish, upcoming
                return float(settings["park_price"] + max(detour - travel[place, task["origin"]], 0))
        place, free, upcoming = task["destination"], task["start"] + task["duration"], task["next"]
    is_asked = wish != NONE and free <= settings["park_horizon"]
    park = wish if is_asked and wish != place else outlook.rest[place]
    if park == place or travel[place, park] >= NO_WAY:
        return 0.0
    route["park"] = park
    return float(settings["park_price"] + travel[place, park])


@kernel
def find_slack(outlook: Outlook) -> None:
    """Set each task's `last_start`, in a plan that has been timed."""
    tasks = outlook.tasks
    for position in range(len(tasks) - 1, -1, -1):
        task = tasks[outlook.timed[position]]
        last = task["due"]
        if task["next"] != NONE:
            after = tasks[task["next"]]
            leg = outlook.travel[task["destination"], after["origin"]]
            last = min(last, after["last_start"] - leg - task["duration"])
        if task["follower"] != NONE:
            last = min(last, tasks[task["follower"]]["last_start"] - task["lag"])
        task["last_start"] = max(last, task["start"])


@kernel
def keep_times(outlook: Outlook) -> float:
    """Time the plan as it stands, and return its own cost."""
    cost = time_plan(outlook)
    find_slack(outlook)
    for task in outlook.tasks:
        task["kept_start"], task["kept_last_start"] = task["start"], task["last_start"]
    return cost


@inline
def may_fit(outlook: Outlook, index: int, route: int, before: int, after: int) -> bool:
    """Whether the task could go between two of another route and make nothing later. Most trials end here."""
    tasks, task = outlook.tasks, outlook.tasks[index]
    place, free = outlook.routes[route]["place"], outlook.routes[route]["free"]
    if before != NONE:
        place, free = tasks[before]["destination"], tasks[before]["kept_start"] + tasks[before]["duration"]
    start = max(free + outlook.travel[place, task["origin"]], task["ready"])
    if start > max(task["due"], task["kept_start"]):
        return False
    if after == NONE:
        return True
    arrival = start + task["duration"] + outlook.travel[task["destination"], tasks[after]["origin"]]
    return bool(arrival <= tasks[after]["kept_last_start"])
