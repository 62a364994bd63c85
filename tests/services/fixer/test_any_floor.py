"""Seeded runs of a live site under every kind of event, judged only by what the fleet and the wards are told."""

import random
from collections import Counter

import pytest
from msgspec.structs import replace

from tests.support import moves
from tests.support.live_site import LiveSite
from tests.support.wards import random_request, random_site
from wardflow_schemas.building import Battery
from wardflow_schemas.travel import TravelTimes
from wardflow_services.fixer import Fixer
from wardflow_services.fixer.dispatch.moves import drop_move
from wardflow_services.fixer.model.migrations import read_state


class Observer:
    """Follows AGVs and carts through the messages, and asserts that each order can be carried out."""

    def __init__(self, live):
        self.live, self.seen = live, 0
        self.orders = {}  # that hold, by request and task
        self.agvs, self.carts = {}, {}  # place and time after the last task
        self.ended, self.out = set(), set()
        self.outcomes = Counter()

    def leg(self, origin, destination):
        return TravelTimes(self.live.site).leg(origin, destination)

    def catch_up(self):
        for message in self.live.told[self.seen :]:
            getattr(self, message["type"].replace("-", "_"), lambda _: None)(message)
        self.seen = len(self.live.told)

    def task_dispatched(self, order):
        key, (depart, start, _) = (order["request"], order["task"]), self.live.times(order)
        assert key not in self.orders and key not in self.ended
        assert not self.outcomes[order["request"]], "dispatched after its cancellation"
        assert not {order["agv"], order["cart"]} & self.out
        for other in self.orders.values():
            assert other["agv"] != order["agv"] or self.live.times(other)[2] <= depart, "an AGV has two tasks"
        if order["agv"] in self.agvs and all(other["agv"] != order["agv"] for other in self.orders.values()):
            place, free = self.agvs[order["agv"]]
            assert free <= depart and depart + self.leg(place, order["from"]) <= start
        self.orders[key] = order

    def dispatch_corrected(self, order):
        earlier = self.orders[order["request"], order["task"]]
        assert (order["replaces"], order["agv"], order["cart"]) == (earlier["id"], earlier["agv"], earlier["cart"])
        self.orders[order["request"], order["task"]] = order

    def dispatch_withdrawn(self, message):
        order = self.orders.pop((message["request"], message["task"]))
        assert message["replaces"] == order["id"]
        self.agvs[order["agv"]] = order["from"], self.live.seconds(message["at"])
        if message["carrying"]:
            self.pick_up(order, self.live.seconds(message["at"]))
            self.carts[order["cart"]] = order["from"], self.live.seconds(message["at"])

    def request_progressed(self, message):
        key, at = (message["request"], message["task"]), self.live.seconds(message["at"])
        if message["stage"] == "started":
            self.orders[key] = self.orders[key] | {"reported": True}
            self.pick_up(self.orders[key], at)
        if message["stage"] == "ended":
            order = self.orders.pop(key)
            self.pick_up(order, at)
            if not order.get("reported") and at == self.live.times(order)[2] and order["cart"] in self.carts:
                place, free = self.carts[order["cart"]]
                assert free <= self.live.times(order)[1], "a task starts before its cart is there"
                assert place == order["from"] or self.live.said(
                    "cart-move-needed", cart=order["cart"], to=order["from"]
                )
            self.ended.add(key)
            self.agvs[order["agv"]] = self.carts[order["cart"]] = order["to"], at

    def pick_up(self, order, at):
        assert order["task"] == 1 or (order["request"], order["task"] - 1) in self.ended
        assert self.carts.get(order["cart"], (None, at))[1] <= at, "a cart is in two places"

    def report_accepted(self, answer):
        if answer["report"] in ("agv-out-of-service", "cart-withdrawn"):
            self.out.add(answer["agv"] or answer["cart"])
        if answer["report"] in ("agv-back-in-service", "cart-returned"):
            self.out.remove(answer["agv"] or answer["cart"])
        if answer["report"] == "agv-back-in-service":
            self.agvs[answer["agv"]] = self.live.site.depot, int(self.live.now)

    def request_delivered(self, message):
        self.outcomes[message["request"]] += 1

    request_cancelled = request_delivered


class MoveObserver(Observer):
    """Follows moves too. Nothing announces the end of a move, so `unfinished` asks the fixer which are left."""

    def __init__(self, live):
        super().__init__(live)
        self.moves, self.bound, self.over = {}, {}, set()  # the orders that hold and the AGVs asked for, by move

    def unfinished(self):
        return read_state(self.live.fixer.checkpoint()).moves

    def catch_up(self):
        super().catch_up()
        for move in set(self.moves) - set(self.unfinished() if self.moves else ()):
            self.end(self.moves[move])

    def end(self, order):
        """It may have ended early on the fleet's word, so only its place is known."""
        self.over.add(self.moves.pop(order["move"])["move"])
        self.agvs[order["agv"]] = order["to"], self.live.times(order)[0]
        self.carts.pop(order["cart"], None)

    def make_way(self, order):
        """An AGV is sent on only when the move that it has is over, or due to be over by then."""
        for other in [each for each in self.moves.values() if each["agv"] == order["agv"]]:
            assert other["move"] not in self.unfinished() or self.live.times(other)[2] <= self.live.times(order)[0]
            self.end(other)

    def task_dispatched(self, order):
        self.make_way(order)
        super().task_dispatched(order)

    def agv_sent(self, order):
        move, (depart, start, _) = order["move"], self.live.times(order)
        if order["replaces"]:
            earlier = self.moves[move]
            assert (order["replaces"], order["agv"], order["cart"]) == (earlier["id"], earlier["agv"], earlier["cart"])
        else:
            assert move not in self.moves and move not in self.over
            assert not {order["agv"], order["cart"]} & self.out
            assert self.bound.get(move) in (None, order["agv"])
            assert (order["cart"] is not None) == (order["purpose"] == "carry")
            self.make_way(order)
            tasks = [self.live.times(other)[2] for other in self.orders.values() if other["agv"] == order["agv"]]
            assert all(end <= depart for end in tasks), "an AGV has a task and a move"
            if not tasks and order["agv"] in self.agvs:
                place, free = self.agvs[order["agv"]]
                assert free <= depart and depart + self.leg(place, order["from"]) == start
        self.moves[move] = order

    def move_withdrawn(self, message):
        order = self.moves.pop(message["move"])
        assert message["replaces"] == order["id"]
        self.agvs[order["agv"]] = order["from"], self.live.seconds(message["at"])
        self.carts.pop(order["cart"], None)

    def request_progressed(self, message):
        for order in [each for each in self.moves.values() if each["cart"] == message["cart"]]:
            if message["stage"] == "ended" and order["move"] not in self.unfinished():
                self.end(order)
        super().request_progressed(message)


def act_on_moves(draw, live, observer):
    place, named = draw.choice(live.site.places), [None, *observer.agvs]
    kind = draw.choice(["carry", "park", "charge", "drop", "move-started", "move-ended", "move-failed", "agv-reported"])
    if kind in ("carry", "park", "charge"):
        fields = {"carry": {"destination": draw.choice(live.site.places), "cart_type": "linen"}, "charge": {"stay": 90}}
        at, slack, agv = int(live.now) + draw.choice([0, 100]), draw.choice([0, 600]), draw.choice(named)
        observer.bound[moves.send(live, kind, place, at=at, slack=slack, agv=agv, **fields.get(kind, {}))] = agv
    elif kind == "drop":
        moves.within(
            live, lambda context: [drop_move(context, each, "-") for each in [*context.state.moves.values()][:1]]
        )
    elif observer.moves:
        order = draw.choice(list(observer.moves.values()))
        if kind == "agv-reported":
            live.send(kind, agv=order["agv"], place=order["to"], charging=draw.random() < 0.5)
        else:
            assert live.send(kind, move=order["move"])


def act(draw, live, observer, names):
    """One thing happens. Many of the reports are ill-timed, and must be refused."""
    now, under_way = int(live.now), list(observer.orders.values())
    order = draw.choice(under_way) if under_way and draw.random() < 0.8 else None
    name, number = (order["request"], order["task"]) if order else (draw.choice(names), draw.randint(1, 2))
    agv, cart = (order["agv"], order["cart"]) if order else (f"AGV-{draw.randint(1, 3)}", "linen-1")
    window = {"task": number + draw.randint(0, 1), "earliest": live.instant(now + 90), "latest": live.instant(now + 99)}
    kind, fields = draw.choice(
        [
            *[("request", {})] * 5,
            *[("task-ended", {"request": name, "task": number})] * (4 if live.site.completion == "fleet" else 1),
            ("task-started", {"request": name, "task": number}),
            ("task-delayed", {"request": name, "task": number, "seconds": draw.randint(0, 400)}),
            ("task-failed", {"request": name, "task": number}),
            ("transport-cancelled", {"request": draw.choice([name, names[-1]])}),
            ("windows-changed", {"request": name, "windows": [window]}),
            ("agv-out-of-service", {"agv": agv}),
            ("cart-withdrawn", {"cart": cart}),
            *[("return", {})] * 2,
            *[("optimizers", {})] * 2,
            ("settings", {}),
        ]
    )
    if kind == "request":
        names.append(f"R{len(names)}")
        made = random_request(draw, live.site, names[-1], now + draw.choice([0, 100, 300]))
        tasks = [(task.origin, task.destination, task.earliest, task.latest) for task in made.tasks]
        assert live.request(made.id, *tasks, cart_type=made.cart_type, priority=made.priority)
    elif kind == "return":
        bring_back(live, sorted(observer.out)[:1])
    elif kind == "optimizers":
        live.routing, live.carting = draw.random() < 0.6, draw.random() < 0.7
    elif kind == "settings":
        options = replace(live.options, agvs=draw.choice([None, 1, 2, 3]))
        live.configure(replace(live.site, version=len(live.log)), options=options)
    else:
        assert live.send(kind, **fields)


def bring_back(live, names):
    for name in names:
        kind, field = ("agv-back-in-service", "agv") if name.startswith("AGV") else ("cart-returned", "cart")
        assert live.send(kind, **{field: name})["type"] == "report-accepted"


def act_on_batteries(draw, live, observer):
    if named := sorted({*observer.agvs, *(order["agv"] for order in observer.orders.values())}):
        live.send("agv-reported", agv=draw.choice(named), battery=draw.choice([0, 0.2, 0.3, 0.5, 1]))
    observer.catch_up()
    charges = [order for order in observer.moves.values() if order["purpose"] == "charge"]
    assert Counter(order["to"] for order in charges) <= Counter(live.site.chargers)


def run_floor(seed, *, with_moves=False, with_batteries=False):
    draw = random.Random(seed)
    site = replace(random_site(draw, cart_counts=seed % 3 == 0), completion="fleet" if seed % 4 == 0 else "clock")
    if with_batteries:
        battery = Battery(run_minutes=60, charge_minutes=10)
        site = replace(site, agv=replace(site.agv, battery=battery), chargers={draw.choice(site.places): 1})
    lock, agvs = draw.choice(["task", "task", "request"]), draw.choice([None, 1, 2, 3])
    live = LiveSite(site, seed=seed, iterations=10, lock=lock, agvs=agvs, one_agv=draw.random() < 0.2)
    has_moves = with_moves or with_batteries or site.cart_reuse == "carried"
    observer, names = (MoveObserver if has_moves else Observer)(live), ["R0"]
    for _ in range(70):
        act(draw, live, observer, names)
        observer.catch_up()
        if with_moves and draw.random() < 0.6:
            act_on_moves(draw, live, observer)
            observer.catch_up()
        if with_batteries and draw.random() < 0.3:
            act_on_batteries(draw, live, observer)
        if draw.random() < 0.1:
            live.restart()
        if draw.random() < 0.03:
            live.now += 300  # the fixer is down
        live.run_to(live.now + draw.choice([0, 0, 1, 5, 30, 120]))
        observer.catch_up()

    live.routing = live.carting = True
    bring_back(live, sorted(observer.out))
    for _ in range(400):
        observer.catch_up()
        for name, number in list(observer.orders) if site.completion == "fleet" else ():
            live.send("task-ended", request=name, task=number)
        for move in list(observer.moves) if has_moves and site.completion == "fleet" else ():
            live.send("move-ended", move=move)
        gauges = live.fixer.gauges()
        if not gauges.open_tasks + gauges.locked_tasks and not (has_moves and observer.unfinished()):
            break
        live.run_to(live.now + 400)
    observer.catch_up()
    return live, observer


@pytest.mark.parametrize("seed", range(24))
def test_nothing_is_in_two_places_and_every_request_ends(seed):
    check_the_end(*run_floor(seed))


@pytest.mark.parametrize("seed", range(12))
def test_the_same_holds_among_moves_and_every_move_ends(seed):
    live, observer = run_floor(seed, with_moves=True)
    check_the_end(live, observer)
    assert observer.over and not observer.moves and not observer.unfinished()


@pytest.mark.parametrize("seed", range(12))
def test_the_same_holds_with_batteries_and_no_charger_is_overbooked(seed):
    live, observer = run_floor(seed, with_batteries=True)
    check_the_end(live, observer)
    assert live.said("agv-sent", purpose="charge")


def check_the_end(live, observer):
    assert +observer.outcomes == Counter(each["request"] for each in live.said("request-accepted"))
    assert not observer.orders
    assert live.fixer.gauges().carts_in_use == 0
    assert not [each for each in live.rejected if each.cause in ("invalid", "failed")]
    assert len({each["id"] for each in live.told}) == len(live.told)


@pytest.mark.parametrize("seed", range(5))
def test_the_log_alone_decides_what_is_sent(seed):
    """The second fixer is restored from a checkpoint before each entry, and is given each entry twice."""
    live, _ = run_floor(seed, with_batteries=seed >= 3)
    fixer, records = Fixer(live.site.id), []
    for entry in live.log:
        fixer = Fixer.restore(fixer.checkpoint())
        records += fixer.apply(entry).records + fixer.apply(entry).records
    assert records == live.records
