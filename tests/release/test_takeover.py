"""Today's services take over a live site from a release's own, on a real broker. The release comes from git."""

import io
import json
import os
import subprocess
import tarfile
import tempfile
from collections import Counter
from pathlib import Path

import pytest
from platformdirs import user_cache_path

from tests.support.broker import Deployment, Hospital, running_broker, wait_for
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import connect

pytestmark = pytest.mark.system

COMMIT, SAMPLES = "d047963", Path(__file__).parent / "samples" / "0.1.0"
ROOTS = ("schemas", "planner", "services", "cli")
SERVICES = ("ingest", "fixer", "route-optimizer", "cart-optimizer")
# Only the release has this module, so the import also shows which code runs.
CHECKPOINT_AFTER = """
from wardflow_services.runtime import folding
folding.CHECKPOINT_AGE_SECONDS = folding.CHECKPOINT_WORK_SECONDS = {}
"""


@pytest.fixture(scope="module")
def release_path():
    """The release names its compiled kernel after its folder, so the folder is kept for the next run."""
    folder = user_cache_path("wardflow", ensure_exists=True) / f"release-{COMMIT}"
    if not folder.exists():
        archive = subprocess.run(["git", "archive", COMMIT, *ROOTS], cwd=Path(__file__).parents[2], capture_output=True)
        assert archive.returncode == 0, f"this test needs a clone with its history: {archive.stderr.decode()}"
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
                files.extractall(Path(scratch, "whole"), filter="data")
            Path(scratch, "whole").rename(folder)
    return os.pathsep.join(str(folder / root) for root in ROOTS)


@pytest.fixture
def deployment(tmp_path):
    with running_broker(tmp_path) as broker:
        services = Deployment(broker)
        try:
            yield services
        finally:
            services.stop()


def settings_of_the_release():
    """As the release encodes them, for it refuses a field that it does not know. Travel takes no time."""
    recorded = json.loads((SAMPLES / "loaded-inputs.json").read_bytes())["site.toml"]
    settings = recorded | {"closes": None, "completion": "fleet", "travel_seconds": [[0] * 4] * 4}
    return {"type": "site-configured", "site": "ward", "settings": settings, "options": {"iterations": 30}}


def has_a_checkpoint(deployment):
    records = []
    with connect(deployment.settings, [Topic.CHECKPOINTS], from_start=True) as bus:
        while not bus.caught_up:
            records += bus.receive(0.25)
    return any(record.key.startswith(b"fixers/") for record in records)


@pytest.mark.parametrize("checkpoint_seconds", [0, 3600], ids=["from a checkpoint", "from the log"])
def test_each_request_is_dispatched_once(release_path, deployment, monkeypatch, checkpoint_seconds):
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", release_path)
        for service in SERVICES:
            deployment.add(service, prelude=CHECKPOINT_AFTER.format(checkpoint_seconds))
    wait_for(lambda: all(each.is_ready() for each in deployment.services.values()), "the release to compile", 300)

    with Hospital(deployment.settings, "ward") as hospital:

        def report(kind, request, **fields):
            hospital.write({"type": kind, "site": "ward", "request": request} | fields)

        def end(request, task):
            hospital.await_("task-dispatched", request=request, task=task)
            report("task-ended", request, task=task)

        # A task ends only on the fleet's word, so these stay as they are however slow the machine is.
        done, moving, later = (
            hospital.request("done"),
            hospital.request("moving"),
            hospital.request("later", opens_in=3600),
        )
        moving["tasks"] += hospital.request("moving", "B", "C")["tasks"]
        hospital.write(settings_of_the_release(), done)
        end("done", 1)
        hospital.write(moving, later)
        hospital.await_("task-dispatched", request="moving")
        hospital.await_("request-planned", request="later")
        deployment.remove("route-optimizer")
        hospital.write(hospital.request("unplanned"))
        hospital.await_("request-accepted", request="unplanned")
        deployment.stop()
        assert [each["request"] for each in hospital.seen("task-dispatched")] == ["done", "moving"]
        assert has_a_checkpoint(deployment) == (checkpoint_seconds == 0)

        hospital.write(hospital.request("meanwhile"), done, moving)
        for service in SERVICES:
            deployment.add(service)
        deployment.wait_until_ready()

        (now,) = hospital.request("later")["tasks"]
        report("windows-changed", "later", windows=[{"task": 1, "earliest": now["earliest"], "latest": now["latest"]}])
        tasks = {("done", 1), ("moving", 1), ("moving", 2), ("later", 1), ("unplanned", 1), ("meanwhile", 1)}
        ended = {("done", 1)}
        while ended != tasks:
            order = hospital.await_("task-dispatched", len(ended) + 1)[len(ended)]
            end(order["request"], order["task"])
            ended.add((order["request"], order["task"]))

        delivered = hospital.await_("request-delivered", 5)
        assert {each["request"] for each in delivered} == {request for request, _ in tasks}
        orders = hospital.seen("task-dispatched")
        assert Counter((order["request"], order["task"]) for order in orders) == dict.fromkeys(tasks, 1)
        assert len({order["cart"] for order in orders if order["request"] == "moving"}) == 1
        for trouble in ("dead-letter", "planning-failed", "dispatch-withdrawn", "request-refused", "report-refused"):
            assert hospital.seen(trouble) == []
