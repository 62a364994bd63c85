"""The invariants, judged by nothing but what the hospital wrote and what it can read."""

import json
from collections import Counter
from itertools import takewhile

from tests.support.live_path.hospital import instant, seconds, subject_of
from wardflow_schemas.topics import Topic
from wardflow_schemas.travel import TravelTimes

ENDS = {"request-delivered": 1, "request-cancelled": 1, "request-reopened": -1}


class Violation(AssertionError):
    pass


def require(condition, invariant, *evidence):
    if not condition:
        raise Violation(f"{invariant}: {evidence}")


def messages_of(world, site):
    """Each message once, in the order in which the fixer made them, as far as their ids show it."""
    by_id = {}
    for topic in (Topic.STATUS, Topic.DISPATCHES):
        last = 0
        for record in world.records(topic):
            if record.key == site.id.encode():
                message = json.loads(record.value)
                first, number = by_id.setdefault(message["id"], message), _number(message)
                if first is message and number and message["type"] != "report-accepted":  # that precedes its effects
                    require(number > last, "messages are first read in order", message)
                    last = number
                require(first == message, "one id never has two contents", first, message)
    return sorted(by_id.values(), key=_number)


def _number(message):
    """An answer to a request has an id that follows from the request, and no number."""
    _, _, *number = message["id"].split("-")
    return int(number[0]) if number else 0


def unfinished(messages):
    ends = Counter()
    for message in messages:
        ends[message.get("request")] += ENDS.get(message["type"], 0)
    return sorted({m["request"] for m in messages if m["type"] == "request-accepted" and not ends[m["request"]]})


def judge(world, hospital):
    messages = messages_of(world, hospital.site)
    numbers = [number for message in messages if (number := _number(message))]
    require(numbers == list(range(1, len(numbers) + 1)), "no message is lost", set(range(1, len(numbers))) - {*numbers})
    failures = [message for message in messages if message["type"] == "planning-failed"]
    require(not failures, "no solve fails", failures)
    _judge_answers(hospital.sent, messages)
    floor = Floor(hospital.site)
    for message in messages:
        floor.follow(message)
    require(not unfinished(messages), "each accepted request ends exactly once", unfinished(messages))
    return messages


def _judge_answers(sent, messages):
    answered = {m["request"] for m in messages if m["type"] in ("request-accepted", "request-refused")}
    asked = {m["request"] for m in sent if m["type"] == "transport-requested"}
    require(answered == asked, "each request is answered", asked ^ answered)
    answers = [m for m in messages if m["type"] in ("report-accepted", "report-refused")]
    named = {m["id"] for m in sent if "id" in m}
    require({m["reference"] for m in answers} - {None} == named, "each report is answered")
    taken = Counter(m["reference"] for m in answers if m["type"] == "report-accepted" and m["reference"])
    require(set(taken.values()) <= {1}, "a report with an id takes effect once", taken)
    # A cancellation that has overtaken its request is answered again when that comes.
    reports = Counter(m["type"] for m in sent if "id" not in m and not m["type"].startswith("transport-"))
    heard = Counter(m["report"] for m in answers if not m["reference"] and m["report"] != "transport-cancelled")
    require(reports == heard, "each record is applied once", reports - heard, heard - reports)


class Floor:
    """Follows the AGVs and carts of a site through its messages."""

    def __init__(self, site):
        self._site, self._travel = site, TravelTimes(site)
        self._orders, self._ended, self._ends, self._out = {}, set(), Counter(), set()
        self._picked_up = {}  # when each task's cart was, by the fleet's word
        self._left = {}  # by AGV or cart: the task that it last finished, where and when
        self._brought = set()  # each cart that staff were asked to bring, with the place

    def follow(self, message):
        kind = message["type"]
        if kind in ENDS:
            self._ends[message["request"]] += ENDS[kind]
            require(
                self._ends[message["request"]] == (ENDS[kind] > 0), "each accepted request ends exactly once", message
            )
        elif kind in ("task-dispatched", "dispatch-corrected", "agv-sent"):
            (self._corrected if message.get("replaces") else self._dispatched)(message)
        elif kind in ("dispatch-withdrawn", "move-withdrawn"):
            self._withdrawn(message)
        elif kind == "request-progressed" and message["stage"] == "started":
            self._picked_up[subject_of(message)] = seconds(message["at"])
        elif kind == "request-progressed" and message["stage"] == "ended":
            self._finish_carries_before(subject_of(message))
            self._finished(self._orders.pop(subject_of(message)), seconds(message["at"]))
        elif kind == "cart-move-needed":
            self._brought.add((message["cart"], message["to"]))
        elif kind == "report-accepted":
            self._reported(message)

    def _dispatched(self, order):
        subject, depart, agv = subject_of(order), seconds(order["depart"]), order["agv"]
        require(subject not in self._orders and subject not in self._ended, "no task is dispatched twice", order)
        require(not self._ends[order.get("request")], "nothing is dispatched for a request that has ended", order)
        require(not {agv, order["cart"]} & self._out, "nothing that is out of service is used", order)
        for other in list(self._orders.values()):
            by_clock = self._site.completion == "clock" or other.get("purpose") == "charge"
            if other["agv"] == agv:
                require(by_clock and seconds(other["end"]) <= depart, "no AGV is in two places", other, order)
            elif order["cart"] and other["cart"] == order["cart"]:
                require(by_clock, "no cart is in two places", other, order)
            if by_clock and "move" in other and seconds(other["end"]) <= depart and not self._ahead_on_cart(other):
                self._finished(self._orders.pop(other["move"]), seconds(other["end"]))
        if agv in self._left and all(other["agv"] != agv for other in self._orders.values()):
            _, place, free = self._left[agv]
            arrives = max(free, depart) + self._travel.leg(place, order["from"])
            require(arrives <= seconds(order["start"]) + 5, "no AGV is in two places", self._left[agv], order)
        self._orders[subject] = order

    def _ahead_on_cart(self, order):
        """By the clock, steps of no length leave in one second, before the first of them is said to have ended."""
        earlier = takewhile(lambda other: other is not order, self._orders.values())
        return [other for other in earlier if order["cart"] and other["cart"] == order["cart"]]

    def _finish_carries_before(self, subject):
        """Within one second, orders are not sent in their cart's order. A carry that leads elsewhere comes later."""
        task = self._orders[subject]
        for other in self._ahead_on_cart(task):
            if "move" in other and (other["to"] == task["from"] or other["end"] != task["start"]):
                self._finished(self._orders.pop(other["move"]), seconds(other["end"]))

    def _corrected(self, order):
        subject = subject_of(order)
        if subject in self._ended:  # a delay that was reported in time has undone its end
            self._undo(subject)
        else:
            earlier = self._orders[subject]
            same = (order["replaces"], order["agv"], order["cart"]) == (earlier["id"], earlier["agv"], earlier["cart"])
            require(same, "a correction replaces the order that holds", earlier, order)
        self._orders[subject] = order

    def _withdrawn(self, message):
        subject = subject_of(message)
        require(subject in self._orders or subject in self._ended, "only an order is withdrawn", message)
        self._orders.pop(subject, None)
        self._undo(subject)
        self._picked_up.pop(subject, None)
        self._left.pop(message["agv"], None)
        self._left.pop(message["cart"], None)

    def _undo(self, subject):
        self._ended.discard(subject)
        self._left = {name: left for name, left in self._left.items() if left[0] != subject}

    def _finished(self, order, end):
        subject, cart = subject_of(order), order["cart"]
        if cart in self._left:
            _, place, free = self._left[cart]
            require(free <= self._picked_up.pop(subject, end), "no cart is in two places", self._left[cart], order)
            there = place == order["from"] or (cart, order["from"]) in self._brought
            require(there, "a cart is fetched from where it is", self._left[cart], order)
        self._ended.add(subject)
        self._left |= dict.fromkeys(filter(None, (order["agv"], cart)), (subject, order["to"], end))

    def _reported(self, answer):
        name, report = answer["agv"] or answer["cart"], answer["report"]
        if report in ("agv-out-of-service", "cart-withdrawn"):
            self._out.add(name)
        elif report in ("agv-back-in-service", "cart-returned"):
            self._out.discard(name)
            self._left.pop(name, None)
        elif report == "move-started" and (order := self._orders.get(answer["move"])):
            lasts = seconds(order["end"]) - seconds(order["start"])  # from some time since it departed
            soonest = {"start": order["depart"], "end": instant(seconds(order["depart"]) + lasts)}
            self._orders[answer["move"]] = order | soonest
        elif report == "move-ended" and (order := self._orders.pop(answer["move"], None)):
            self._ended.add(answer["move"])  # the answer does not say when
            self._left |= dict.fromkeys(filter(None, (order["agv"], order["cart"])), (answer["move"], order["to"], 0))
        elif report == "task-ended" and self._ends[answer["request"]] and subject_of(answer) not in self._ended:
            self._left.clear()  # a withdrawn trip may have been finished after all
