"""Replays through the real broker and four service processes."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from statistics import mean

import pytest

from tests.support.broker import running_services
from tests.support.days import QUICK, summary_in, wardflow, write_rows, write_site
from tests.support.kills import Saboteur
from wardflow import example
from wardflow.files import read_day, read_site
from wardflow_schemas.options import Options
from wardflow_schemas.topics import Topic
from wardflow_services.kafka.blocking_client import connect
from wardflow_services.local import processes
from wardflow_services.messaging.service_names import INPUTS
from wardflow_services.replay import run_day


@pytest.fixture(scope="module")
def deployment(tmp_path_factory):
    with running_services(tmp_path_factory.mktemp("replays")) as running:
        yield running


def replay(out, *flags):
    return wardflow("replay", example.SITE, example.SMALL_100, "--out", out, "--iterations", 200, "--no-bounds", *flags)


def test_a_replay_through_kafka_equals_the_one_in_process_byte_for_byte(deployment, tmp_path):
    assert replay(tmp_path / "here").exit_code == 0
    with connect(deployment.settings, [Topic.DISPATCHES, Topic.STATUS, Topic.DEAD_LETTERS]) as fleet:
        assert replay(tmp_path / "there", "--broker", deployment.broker.address).exit_code == 0
        assert fleet.receive(0.3) == [], "a real fleet must see nothing of a replay"

    assert (tmp_path / "there/schedule.csv").read_bytes() == (tmp_path / "here/schedule.csv").read_bytes()
    events = summary_in(tmp_path / "there")["events"]
    assert deployment.metric("fixer", "wardflow_plans_total", mode="replay", outcome="adopted") > events > 5


def test_a_simulated_day_through_kafka_equals_the_one_in_process_byte_for_byte(deployment, tmp_path):
    wardflow("init", tmp_path)
    site = tmp_path / "site-floor.toml"
    site.write_text(site.read_text().replace("run_minutes = 360", "run_minutes = 40"))
    command = ("simulate", site, tmp_path / "day.csv", "--agvs", 3, "--iterations", 30, "--no-bounds", "--out")
    wardflow(*command, tmp_path / "here")
    wardflow(*command, tmp_path / "there", "--broker", deployment.broker.address)

    assert summary_in(tmp_path / "there")["charges"] > 0
    for name in ("trace.csv", "schedule.csv", "moves.csv"):
        assert (tmp_path / "there" / name).read_bytes() == (tmp_path / "here" / name).read_bytes()


def test_a_history_goes_through_kafka_and_parks_as_in_process(deployment, tmp_path):
    day, past = (write_rows(tmp_path, f"R,1,linen,C,B,09:{m},09:{m + 4},09:{m}", name=f"{m}.csv") for m in (20, 15))
    command = ("replay", write_site(tmp_path), day, "--history", past, "--agvs", 1, *QUICK, "--out")
    assert wardflow(*command, tmp_path / "here").exit_code == 0
    assert wardflow(*command, tmp_path / "there", "--broker", deployment.broker.address).exit_code == 0

    assert "AGV-1,park,,C,C," in (tmp_path / "there/moves.csv").read_text(), "only the history tells of C in time"
    for name in ("schedule.csv", "moves.csv"):
        assert (tmp_path / "there" / name).read_bytes() == (tmp_path / "here" / name).read_bytes()


def test_replays_at_the_same_time_do_not_disturb_each_other(deployment):
    site = read_site(example.SITE)
    requests = read_day(example.SMALL_25, site)
    choices = [Options(seed=1, iterations=50), Options(iterations=50, one_agv=True), Options(iterations=50, agvs=3)]

    def through_kafka(options):
        with connect(deployment.settings) as bus:
            return run_day(site, requests, options, bus=bus).schedule

    with ThreadPoolExecutor() as pool:
        schedules = list(pool.map(through_kafka, choices))

    assert schedules == [run_day(site, requests, options).schedule for options in choices]
    assert len(set(schedules)) == 3


def test_killing_each_service_and_restarting_the_broker_changes_no_row(deployment):
    site, options = read_site(example.SITE), Options(seed=5, iterations=200)
    requests = read_day(example.SMALL_100, site)
    undisturbed = run_day(site, requests, options)

    with connect(deployment.settings) as bus:
        seconds = mean(undisturbed.reoptimization_seconds)
        saboteur = Saboteur(bus, deployment, steps=undisturbed.events, step_seconds=seconds, kills=4, seed=2)
        disturbed = run_day(site, requests, options, bus=saboteur)

    assert saboteur.blows == dict.fromkeys([*INPUTS, "broker"], 1)
    assert repr(disturbed.schedule) == repr(undisturbed.schedule)


def test_a_replay_outlives_a_broker_that_loses_its_last_records(deployment, tmp_path):
    site, options, broker = read_site(example.SITE), Options(iterations=50), deployment.broker
    requests = read_day(example.SMALL_25, site)
    copies = {2: (broker.data, tmp_path / "earlier"), 4: (tmp_path / "earlier", broker.data)}

    def save_and_later_go_back(done, _total):
        if done in copies:
            broker.stop()
            shutil.copytree(*copies.pop(done), dirs_exist_ok=True)
            broker.start()

    with connect(deployment.settings) as bus:
        outcome = run_day(site, requests, options, bus=bus, progress=save_and_later_go_back)

    assert not copies
    assert outcome.schedule == run_day(site, requests, options).schedule


def test_a_missing_service_is_named_with_status_3(deployment, tmp_path, monkeypatch):
    deployment.wait_until_ready()
    assert deployment.remove("cart-optimizer") == 0
    monkeypatch.setenv("WARDFLOW_PATIENCE", "3")

    result = replay(tmp_path / "out", "--broker", deployment.broker.address)

    assert result.exit_code == 3
    assert "wardflow serve cart-optimizer" in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_missing_broker_is_named_with_status_3(tmp_path, monkeypatch):
    monkeypatch.setenv("WARDFLOW_PATIENCE", "1")
    address = f"127.0.0.1:{processes.free_port()}"

    result = replay(tmp_path / "out", "--broker", address)

    assert result.exit_code == 3
    assert f"cannot reach the broker at {address}" in result.stderr
