"""Serving a scenario by a quick rule, in the gaps of the plan and after its end."""

from wardflow_planner.compilation.jit import inline, kernel
from wardflow_planner.lookahead.kernel.state import IMPOSSIBLE, NEVER, Outlook
from wardflow_planner.problem.model import NONE

LONGEST_WAIT = 7200  # so that an order that no AGV can reach does not drown the rest


@kernel
def scenario_price(outlook: Outlook, scenario: int) -> float:
    """Each order goes to the AGV that offers the most. Its price is its wait squared, plus any lateness."""
    rovers, settings, price = outlook.rovers, outlook.settings[0], 0.0
    for index in range(len(rovers)):
        rover, route = rovers[index], outlook.routes[index]
        rover["place"], rover["free"], rover["task"] = route["place"], route["free"], route["first"]
        rover["park"], rover["leaves"] = route["park"], NONE
    first, end = outlook.scenario_ends[scenario], outlook.scenario_ends[scenario + 1]
    settings["work"] -= (end - first + 1) * len(rovers)
    for row in range(first, end):
        order = outlook.orders[row]
        least, chosen, start, leg, upcoming = IMPOSSIBLE, NONE, 0, 0, NONE
        for index in range(len(rovers)):
            if rovers[index]["leaves"] < order["release"]:
                _carry_on(outlook, index, order["release"])
            offer = _offer(outlook, index, row, least)
            if offer[0] < least:
                (least, start, leg, upcoming), chosen = offer, index
        wait = LONGEST_WAIT
        if chosen != NONE and start - order["earliest"] < LONGEST_WAIT:
            rover, wait = rovers[chosen], start - order["earliest"]
            rover["place"], rover["free"], rover["task"] = order["destination"], start + order["duration"], upcoming
            rover["park"], rover["leaves"] = NONE, NONE
            price += settings["leg_price"] * leg
        late = max(order["earliest"] + wait - order["latest"], 0)
        price += order["weight"] * (order["wait_price"] * wait * wait + settings["late_price"] * late)
    return price


@inline
def _carry_on(outlook: Outlook, index: int, now: int) -> None:
    """Let the AGV do all that it leaves for before `now`, since that cannot be called back."""
    rover, travel = outlook.rovers[index], outlook.travel
    while True:
        if rover["park"] != NONE and rover["task"] == outlook.routes[index]["park_before"]:
            rover["leaves"] = rover["free"]
            if rover["leaves"] >= now:
                return
            rover["free"] += travel[rover["place"], rover["park"]]
            rover["place"], rover["park"] = rover["park"], NONE
        if rover["task"] == NONE:
            rover["leaves"] = NEVER
            return
        task = outlook.tasks[rover["task"]]
        leg = travel[rover["place"], task["origin"]]
        rover["leaves"] = max(rover["free"], task["start"] - leg)
        if rover["leaves"] >= now:
            return
        rover["free"] = rover["leaves"] + leg + task["duration"]
        rover["place"], rover["task"] = task["destination"], task["next"]


@inline
def _offer(outlook: Outlook, index: int, row: int, to_beat: float) -> tuple[float, int, int, int]:
    """The AGV's best place for the order: its rank, its start, its empty leg, and the known task that follows."""
    rover, order, travel, settings = outlook.rovers[index], outlook.orders[row], outlook.travel, outlook.settings[0]
    place, free, upcoming = rover["place"], rover["free"], rover["task"]
    best = (to_beat, 0, 0, NONE)
    while free < best[0]:
        leg = int(travel[place, order["origin"]])
        start = max(max(free, order["release"]) + leg, order["earliest"])
        rank = start + settings["leg_share"] * leg
        if upcoming == NONE:
            return (rank, start, leg, upcoming) if rank < best[0] else best
        task = outlook.tasks[upcoming]
        arrival = start + order["duration"] + travel[order["destination"], task["origin"]]
        if arrival <= task["last_start"]:
            rank += settings["push_share"] * max(arrival - task["start"], 0)
            if rank < best[0]:
                best = (rank, start, leg, upcoming)
        if task["is_anchor"]:
            break
        free = max(free + travel[place, task["origin"]], task["start"]) + task["duration"]
        place, upcoming = task["destination"], task["next"]
    return best
