import math
import random

import numpy as np
import pytest

from tests.support.wards import corridor
from wardflow_planner.travel.corridor_graph import CorridorGraph
from wardflow_planner.travel.rounding import whole_seconds
from wardflow_schemas.site import Stretch

RAMP = Stretch(origin="Store", destination="Ward", metres=100)
HALL = Stretch(origin="Lift", destination="Store", metres=10)
RIDE = Stretch(origin="Lift", destination="Ward", metres=0, lift_seconds=60, one_way=True)
PLACES = ("Lift", "Roof", "Store", "Ward")


def test_a_path_names_each_stretch_in_the_direction_of_travel():
    graph = CorridorGraph(PLACES, [RAMP, HALL, RIDE], speed=1)
    assert graph.path("Store", "Ward") == (("Store", "Lift", 10, HALL), ("Lift", "Ward", 60, RIDE))
    assert graph.path("Ward", "Store") == (("Ward", "Store", 100, RAMP),)
    assert (graph.path("Ward", "Ward"), graph.path("Ward", "Roof")) == ((), None)
    assert whole_seconds(graph.seconds())[2] == (10, None, 0, 70)


def test_a_faster_agv_takes_the_ramp_since_the_lift_is_no_faster():
    assert CorridorGraph(PLACES, [RAMP, HALL, RIDE], speed=2).path("Store", "Ward") == (("Store", "Ward", 50, RAMP),)


def test_a_matrix_has_no_paths():
    with pytest.raises(ValueError, match="no corridors"):
        CorridorGraph.of(corridor())


@pytest.mark.parametrize("seed", range(20))
def test_paths_add_up_to_the_quickest_times(seed):
    """With stretches of no length, loops, and several between the same places. Floyd and Warshall give the times."""
    rng, places = random.Random(seed), "ABCDEFG"
    stretches = [
        Stretch(
            origin=rng.choice(places),
            destination=rng.choice(places),
            metres=rng.choice([0, 7, 30.5]),
            one_way=rng.random() < 0.5,
            lift_seconds=rng.choice([0, 0, 20]),
        )
        for _ in range(10)
    ]
    quickest = np.where(np.eye(len(places)), 0, math.inf)
    for each in stretches:
        ends = places.index(each.origin), places.index(each.destination)
        for way in [ends] if each.one_way else [ends, ends[::-1]]:
            quickest[way] = min(quickest[way], each.metres / 1.3 + each.lift_seconds)
    for via in range(len(places)):
        quickest = np.minimum(quickest, quickest[:, [via]] + quickest[[via]])

    graph = CorridorGraph(places, stretches, speed=1.3)
    assert np.nan_to_num(graph.seconds(), nan=math.inf) == pytest.approx(quickest)
    for (row, column), seconds in np.ndenumerate(quickest):
        path = graph.path(places[row], places[column])
        assert (math.inf if path is None else sum(passage.seconds for passage in path)) == pytest.approx(seconds)
        if path:
            assert [*(each.origin for each in path), places[column]] == [
                places[row],
                *(each.destination for each in path),
            ]
