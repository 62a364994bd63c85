import subprocess
import sys

import numpy as np
import pytest

import wardflow
from tests.support import days
from tests.support.studies import rush_day


@pytest.mark.parametrize("name", ["replay", "plan"])
def test_a_function_gives_what_its_command_gives(tmp_path, site, name):
    day, loaded = rush_day(tmp_path, 3), wardflow.load_site(str(site))
    result = getattr(wardflow, name)(loaded, wardflow.load_day(day, loaded), seed=np.int64(4), iterations=30)
    assert (result.summary.agvs, result.summary.bounds.agvs, result.options.hindsight) == (3, 3, name == "plan")
    wardflow.save(result, tmp_path / "api")
    days.wardflow(name, site, day, "--seed", 4, "--iterations", 30, "--out", tmp_path / "command")
    for file in ("schedule.csv", "report.html"):
        assert (tmp_path / "api" / file).read_bytes() == (tmp_path / "command" / file).read_bytes()


def test_a_study_needs_no_folder(tmp_path, site):
    files = [rush_day(tmp_path, 1), rush_day(tmp_path, 2)]
    before = set(tmp_path.iterdir())
    study = wardflow.study(site, files, vary={"speed": [2]}, service_level=0.5, iterations=30, jobs=1)
    assert (study.recommendation.fleet.agvs, study.recommendation.price) == (1, 1200)
    assert [(day.name, day.summary.agvs) for day in study.days] == [("rush-1", 1), ("rush-2", 2)]
    assert [result.scenario for result in study.scenarios] == [{}, {"speed": 2}]
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"iteration": 5}, "'iteration' is not an option"),
        ({"agvs": 0}, "agvs"),
        ({"method": "best"}, "method"),
        ({"iterations": 5, "budget": 1}, "not both"),
        ({"service_level": 95}, "such as 0.95"),
    ],
)
def test_a_wrong_option_is_an_input_error(tmp_path, site, options, cause):
    with pytest.raises(wardflow.InputError, match=cause):
        wardflow.study(site, rush_day(tmp_path, 1), **options)


def test_importing_the_package_loads_no_mathematics():
    script = "import sys, wardflow; print(sorted({'numpy', 'wardflow.api'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
