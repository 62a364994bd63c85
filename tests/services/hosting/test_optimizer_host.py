"""An optimizer's host, around a stand-in solver that can be made to kill its process."""

import json

from tests.support.broker import Deployment, broker, wait_for  # noqa: F401
from wardflow_schemas.internal.plans import Snapshot
from wardflow_schemas.options import Options
from wardflow_schemas.topics import Topic
from wardflow_services.hosting.optimizer_host import DEATHS_ALLOWED
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.messaging.records import record_of

FRAGILE_OPTIMIZER = """
import os, signal
from wardflow_services import route_optimizer

def handle(record):
    if record.key == b"poison":
        os.kill(os.getpid(), signal.SIGKILL)
    return route_optimizer.give_up(record, "reached the solver")

route_optimizer.handle, route_optimizer.prepare = handle, lambda: None
"""


def snapshot(site, name):
    return record_of(
        Topic.SNAPSHOTS, site, Snapshot(key=site, id=name, seed=0, options=Options(), problem=b"", warm=b"")
    )


def test_only_the_newest_snapshot_is_solved_and_a_deadly_one_does_not_loop(broker):  # noqa: F811
    deployment = Deployment(broker, partitions=1)
    answers, deaths = {}, []

    def answered(*names):
        if optimizer.process.poll() is not None:
            deaths.append(optimizer.process.returncode)
            optimizer.start()
        answers.update(
            (answer["snapshot"], answer["reason"]) for answer in (json.loads(r.value) for r in bus.receive(0))
        )
        return answers.keys() >= set(names)

    with connect(deployment.settings, [Topic.ROUTES]) as bus:
        bus.send([snapshot("sound", "old"), snapshot("sound", "new"), snapshot("poison", "first")])
        optimizer = deployment.add("route-optimizer", prelude=FRAGILE_OPTIMIZER)
        try:
            wait_for(lambda: answered("new", "first"), "an answer to the deadly snapshot")
            bus.send([snapshot("poison", "second"), snapshot("sound", "later")])
            wait_for(lambda: answered("second", "later"), "more answers")
        finally:
            deployment.stop()

    assert len(deaths) == DEATHS_ALLOWED
    assert "old" not in answers
    assert answers["new"] == answers["later"] == "reached the solver"
    assert "died 3 times" in answers["first"]
    assert "died 3 times" in answers["second"]
