"""A study from its inputs to its folder, for the command line and the Python API alike."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from wardflow.reports.study.folder import StudyFolder
from wardflow.sizing.inputs import StudyInputs
from wardflow.sizing.process_pool import ProcessPool
from wardflow.sizing.results import Disturbance, Study
from wardflow.sizing.scenarios import cross
from wardflow.sizing.study import aim_of, run_study
from wardflow.terminal import progress_bar


def conduct_study(
    inputs: StudyInputs,
    vary: Mapping[str, Iterable[object]],
    out: Path | None,
    *,
    service_level: float,
    bounds: bool,
    disturbance: Disturbance,
    processes: int | None,
    on_time: float | None = None,
) -> Study:
    scenarios = cross(vary, has_catalogue=inputs.catalogue is not None)
    aim = aim_of(inputs, on_time)
    folder = StudyFolder(out, inputs.day_files, by_simulation=aim is not None) if out else None
    with progress_bar("step") as progress, ProcessPool(folder.steps if folder else None, processes, progress) as pool:
        study = run_study(
            inputs,
            scenarios,
            pool,
            service_level=service_level,
            bounds=bounds,
            disturbance=disturbance,
            day_done=folder.day_done if folder else lambda name, result: None,
            on_time=aim,
        )
    if folder:
        folder.finish(study)
    return study
