"""The gateway between the real services and a kernel: an installed openTCS if one is named, or else the stand-in."""

import datetime as dt
import random
import time
from functools import partial

import pytest

from tests.support.broker import running_services
from tests.support.opentcs.floor import DrivenFloor
from tests.support.waiting import wait_for

PARKING = [f"Parking {number}" for number in range(1, 6)]


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    with running_services(tmp_path_factory.mktemp("services"), ["all"]) as running:
        yield running


@pytest.fixture
def driven(services, tmp_path):
    return partial(DrivenFloor, services, tmp_path)


def test_a_cart_is_fetched_in_its_window_and_the_vehicle_then_parks(driven):
    with driven() as floor:
        task = floor.start().request("meal", "Kitchen", "Ward A", opens_in=5)
        agv = floor.await_progress("meal", "ended")
        floor.await_position(agv, *PARKING)
        (carry,) = floor.kernel.orders("-carry")
        assert dt.datetime.fromisoformat(carry["creationTime"]) >= task["earliest"]
        assert (floor.handled("pick"), floor.handled("drop")) == (["Kitchen"], ["Ward A"])
        assert len(floor.hospital.seen("request-delivered")) == 1
        assert floor.hospital.seen("agv-sent", agv=agv, purpose="park")


def test_ten_kills_of_the_gateway_lose_and_repeat_nothing(driven):
    trips = [("Kitchen", "Ward A"), ("Laundry", "Waste room"), ("Pharmacy", "Ward B"), ("Ward C", "Laundry")] * 2
    chance = random.Random(1)
    with driven(3) as floor:
        floor.start()
        for kill in range(10):
            if kill < len(trips):
                floor.request(f"R{kill}", *trips[kill])
            time.sleep(chance.uniform(0.1, 1.2))  # a kill at a random moment is the point
            floor.kill_gateway()
            floor.start_gateway()
        floor.await_delivered(*(f"R{number}" for number in range(len(trips))))
        assert len(floor.hospital.seen("request-delivered")) == len(trips)
        assert [floor.handled("pick"), floor.handled("drop")] == [sorted(ends) for ends in zip(*trips, strict=True)]


def test_a_cart_that_is_aboard_when_the_kernel_restarts_is_delivered_and_not_fetched_again(driven):
    with driven(1) as floor:
        floor.block("Ward C bay")
        floor.start().request("meal", "Kitchen", "Ward C")
        agv = floor.await_loaded("meal")
        floor.kernel.kill()
        wait_for(lambda: "cannot reach openTCS" in floor.readiness(), "the outage to show")
        assert floor.metric("connected") == 0
        floor.kernel.start()
        floor.await_trouble(agv, "unfit")
        assert floor.kernel.orders() == []
        floor.kernel.tell_virtual(agv, "setLoaded", loaded=True)  # a real one would know
        floor.integrate()
        floor.await_delivered("meal")
        assert (floor.handled("pick"), floor.handled("drop")) == ([], ["Ward C"])
        assert not floor.hospital.seen("dispatch-withdrawn")


def test_a_pickup_that_the_kernel_has_forgotten_is_held_until_a_person_reports(driven):
    with driven(1, handling_seconds=3000) as floor:
        floor.start().request("meal", "Kitchen", "Ward C")
        wait_for(lambda: floor.kernel.orders("-carry"), "the pickup")
        floor.kernel.restart()
        floor.integrate()
        floor.await_trouble("AGV-1", "held")
        floor.let_looks_pass()
        assert floor.kernel.orders() == []
        assert "lost its orders during the pickup" in floor.logged()
        floor.report("task-ended", request="meal", task=1)
        floor.await_delivered("meal")
        floor.hospital.await_("report-accepted", report="agv-back-in-service")


def test_a_vehicle_that_dies_loaded_keeps_its_cart_while_another_works_on(driven):
    with driven() as floor:
        floor.block("Ward C bay")
        floor.start().request("meal", "Ward A", "Ward C")
        dead = floor.await_loaded("meal")
        floor.await_position(dead, "U5")
        floor.kernel.tell_virtual(dead, "setState", state="UNKNOWN")
        floor.await_trouble(dead, "held")
        floor.hospital.await_("report-accepted", report="agv-out-of-service", agv=dead)
        floor.request("linen", "Laundry", "Pharmacy", open_for=10)
        floor.await_delivered("linen")
        assert floor.handled("pick") == ["Laundry", "Ward A"]
        assert not floor.hospital.seen("request-delivered", request="meal")
        floor.kernel.tell_virtual(dead, "setState", state="EXECUTING")
        floor.unblock()
        floor.await_delivered("meal")
        assert floor.handled("pick") == ["Laundry", "Ward A"]


def test_a_vehicle_that_dies_empty_leaves_its_task_to_another(driven):
    with driven() as floor:
        floor.kernel.freeze("AGV-1")
        floor.kernel.freeze("AGV-2")
        floor.start().request("linen", "Waste room", "Ward A")
        dead = floor.await_progress("linen", "dispatched")
        (other,) = set(floor.agvs) - {dead}
        floor.kernel.tell_virtual(dead, "setState", state="UNKNOWN")
        floor.hospital.await_("task-dispatched", request="linen", agv=other)
        for agv in floor.agvs:  # or it would stand in the way
            floor.kernel.freeze(agv, False)
        assert floor.await_progress("linen", "ended") == other
        assert floor.handled("pick") == ["Waste room"]


@pytest.mark.parametrize(("setting", "trip"), [("", "FINISHED"), ("stop_short = true", "FAILED")])
def test_a_request_cancelled_on_the_way_is_not_fetched(driven, setting, trip):
    with driven(1, opentcs=setting) as floor:
        floor.block("U4")
        floor.start().request("meal", "Ward C", "Kitchen")
        wait_for(lambda: floor.kernel.vehicle("AGV-1")["currentPosition"] != "Parking 1", "it to set out")
        floor.report("transport-cancelled", request="meal")
        floor.hospital.await_("request-cancelled")
        floor.let_looks_pass()
        floor.unblock()
        floor.request("linen", "Laundry", "Pharmacy")
        floor.await_delivered("linen")
        assert floor.handled("pick") == ["Laundry"]
        (first,) = (each for each in floor.kernel.orders("-go") if each["destinations"][0]["locationName"] == "Ward C")
        assert first["state"] == trip


def test_a_vehicle_with_anothers_order_is_not_ours_until_that_is_done(driven):
    with driven(1) as floor:
        floor.start().kernel.freeze("AGV-1")
        floor.kernel.give_order("Park-1", "AGV-1", ("Parking 4", "MOVE"))
        floor.hospital.await_("report-accepted", report="agv-out-of-service")
        floor.request("linen", "Laundry", "Pharmacy")
        floor.hospital.await_("request-accepted")
        floor.let_looks_pass()
        assert [order["name"] for order in floor.kernel.orders()] == ["Park-1"]
        assert "set defaultdispatcher.parkIdleVehicles = false" in floor.logged()
        floor.kernel.freeze("AGV-1", False)
        floor.await_delivered("linen")


def test_a_stuck_vehicle_is_named_with_the_one_that_waits_behind_it(driven):
    with driven(opentcs="stall_seconds = 2") as floor:
        for agv in floor.agvs:
            floor.kernel.freeze(agv)
        floor.start().request("first", "Waste room", "Kitchen")
        head = floor.await_progress("first", "dispatched")
        floor.await_trouble(head, "stuck")
        (behind,) = set(floor.agvs) - {head}
        floor.kernel.freeze(behind, False)
        floor.request("second", "Waste room", "Kitchen", open_for=10)
        wait_for(lambda: floor.metric("vehicle_waiting", agv=behind, head=head), "the queue to be named")
        assert floor.metric("vehicle_trouble", agv=head, kind="stuck") == 1
        wait_for(lambda: f"makes no progress, and holds up {behind}" in floor.board(), "the board")
        floor.kernel.freeze(head, False)
        floor.await_delivered("first", "second")
        wait_for(lambda: floor.metric("vehicle_trouble") + floor.metric("vehicle_waiting") == 0, "the all-clear")


def test_an_idle_vehicle_makes_way(driven):
    with driven() as floor:
        floor.kernel.tell_virtual("AGV-2", "setPosition", position="Laundry bay")
        floor.edit_site("linger_seconds = 1", "")
        floor.kernel.tell_virtual("AGV-1", "setPosition", position="Kitchen bay")
        floor.start()
        wait_for(lambda: "Laundry" in floor.board().partition('"agvs"')[2], "their places to be known")
        floor.request("linen", "Kitchen", "Laundry")
        assert floor.await_progress("linen", "ended") == "AGV-1"
        assert [order["intendedVehicle"] for order in floor.kernel.orders("-aside")] == ["AGV-2"]


def test_a_low_battery_is_charged(driven):
    with driven(1) as floor:
        floor.kernel.tell_virtual("AGV-1", "setEnergyLevel", energyLevel=18)
        floor.start().hospital.await_("agv-sent", purpose="charge")
        wait_for(lambda: floor.handled("startCharging"), "the charge")
        floor.hospital.await_("report-accepted", report="move-started")


def test_a_place_that_takes_no_cart_cancels_the_request_with_the_cause(driven):
    with driven(1) as floor:
        floor.start().request("stray", "Kitchen", "G3")
        (cancelled,) = floor.hospital.await_("request-cancelled")
        assert cancelled["reason"] == "openTCS allows no dropoff at 'G3'"
        assert floor.handled("pick") == []


def test_each_mismatch_is_named(driven):
    with driven() as floor:
        floor.edit_site("AGV-2", "AGV-9")
        floor.edit_site('"drop"', '"dropp"')
        floor.edit_site("Kitchen,", "Café,", file="corridors.csv")
        floor.start(ready=False)
        wait_for(lambda: floor.metric("mismatches") == 3 and "AGV-9" in floor.readiness(), "the survey")
        for name in ("no vehicle 'AGV-9'", "no point or location 'Café'", "'dropp'; the nearest known name is 'drop'"):
            assert name in floor.readiness()


def test_the_access_key_is_needed_and_never_logged(driven):
    with driven(1, key="open-sesame") as floor:
        floor.start(ready=False, WARDFLOW_OPENTCS_KEY="wrong-sesame")
        wait_for(lambda: "refuses the access key in WARDFLOW_OPENTCS_KEY" in floor.readiness(), "the refusal")
        floor.kill_gateway()
        floor.gateway.environment["WARDFLOW_OPENTCS_KEY"] = "open-sesame"
        floor.start_gateway()
        assert "sesame" not in floor.logged()
