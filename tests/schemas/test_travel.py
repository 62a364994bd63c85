import pytest
from msgspec.structs import replace

from wardflow_schemas.day import Task
from wardflow_schemas.site import AgvType, CartType, Site
from wardflow_schemas.travel import TravelTimes, Unservable

SITE = Site(
    id="test",
    timezone="UTC",
    depot="Depot",
    places=("Depot", "Kitchen", "Ward", "Roof"),
    travel_seconds=((0, 60, 100, None), (60, 0, 50, 70), (100, 50, 0, None), (None, None, None, 0)),
    agv=AgvType(cost=1, speed=1, pickup_seconds=20, dropoff_seconds=10, cost_per_empty_minute=1),
    carts={"meal": CartType(cost=1), "linen": CartType(cost=1, count=3), "waste": CartType(cost=1, ids=("W1", "W2"))},
)
TRAVEL = TravelTimes(SITE)


def tasks(*rows):
    return [
        Task(number=number, origin=origin, destination=destination, earliest=0, latest=latest)
        for number, (origin, destination, latest) in enumerate(rows, 1)
    ]


def test_a_task_takes_its_leg_and_its_handling_and_no_way_is_none():
    assert (TRAVEL.leg("Kitchen", "Ward"), TRAVEL.duration("Kitchen", "Ward")) == (50, 80)
    assert (TRAVEL.leg("Roof", "Ward"), TRAVEL.duration("Roof", "Ward")) == (None, None)


def test_a_missing_leg_goes_through_other_places_but_a_task_needs_its_own():
    assert (TRAVEL.leg("Depot", "Roof"), TRAVEL.duration("Depot", "Roof")) == (60 + 70, None)


def test_a_given_leg_is_used_though_a_detour_is_quicker():
    slow = replace(SITE, travel_seconds=((0, 60, 900, None), *SITE.travel_seconds[1:]))
    assert TravelTimes(slow).leg("Depot", "Ward") == 900


@pytest.mark.parametrize(
    ("rows", "closes", "reason", "at"),
    [
        ([("Roof", "Ward", 999)], None, "no way from 'Roof' to 'Ward'$", (0, "to")),
        ([("Kitchen", "Roof", 999), ("Ward", "Depot", 999)], None, "no way from 'Roof' to 'Ward'", (1, "from")),
        ([("Kitchen", "Ward", 0), ("Ward", "Roof", 999)], None, "'Ward' to 'Roof' but through other", (1, "to")),
        ([("Kitchen", "Roof", 999)], None, "no way from 'Roof' to 'Depot'", (0, "to")),
        ([("Kitchen", "Ward", 59)], None, "at 00:00:00 cannot be at 'Kitchen' before 00:01:00", (0, "latest")),
        ([("Kitchen", "Ward", 60), ("Ward", "Depot", 139)], None, "cart cannot .* before 00:02:20", (1, "latest")),
        ([("Kitchen", "Ward", 60)], 239, "before 00:04:00, and the site `closes` at 00:03:59", (0, "earliest")),
    ],
)
def test_an_unservable_request_names_the_task_and_field_at_fault(rows, closes, reason, at):
    with pytest.raises(Unservable, match=reason) as caught:
        TRAVEL.check_alone(tasks(*rows), leaves=0, closes=closes)
    assert (caught.value.position, caught.value.field) == at


def test_a_request_may_use_its_last_second():
    request = tasks(("Kitchen", "Ward", 60), ("Ward", "Depot", 140))
    TRAVEL.check_alone(request, leaves=0, closes=270)
    with pytest.raises(Unservable, match="task 1 must start by 00:01:00"):
        TRAVEL.check_alone(request, leaves=1, closes=270)


def test_a_fleet_is_given_by_a_number_or_by_its_ids():
    named = replace(SITE, agv=replace(SITE.agv, ids=("A", "B")))
    assert [SITE.given_agvs(), SITE.given_agvs(5), named.given_agvs(), named.given_agvs(5)] == [None, 5, 2, 5]
    assert [SITE.given_carts(name) for name in SITE.carts] == [None, 3, 2]
