"""A quick share of the simulation of the live path. `benchmarks/faults_in_process.py` runs a thousand seeds."""

import re
from collections import Counter
from functools import partial

import pytest

from tests.support.live_path import Violation, scenario, simulate
from wardflow_services.fixer import Fixer, live
from wardflow_services.fixer.model.state import SiteState
from wardflow_services.hosting import fixer_host
from wardflow_services.hosting.commit_order import CommitOrder
from wardflow_services.observability import metrics

SEEDS = range(40)


def test_the_invariants_hold_through_deaths_at_every_step_of_the_commit_order():
    faults = sum((simulate(seed).faults for seed in SEEDS), Counter())
    writes = [f"{when} writing its results" for when in ("before", "amid", "after")]
    steps = {
        f"{who}: dies {at}" for who in ("ingest", "fixer") for at in (*writes, "before committing", "after committing")
    }
    steps |= {f"fixer: dies {when} writing a {what}" for when in ("before", "after") for what in ("tick", "checkpoint")}
    assert steps | {"fixer: dies while reading", "fixer: freezes", "a stamp is an hour off"} <= set(faults)


def test_refusals_are_counted_for_an_alert_only_where_a_site_has_no_settings(monkeypatch):
    counted = partial(metrics.REGISTRY.get_sample_value, "wardflow_unconfigured_refusals_total")
    before = counted()
    monkeypatch.setattr(scenario, "STORM_SECONDS", 0)
    simulate(0)
    assert counted() == before

    monkeypatch.setattr(live, "configure", lambda *_: None)
    answers = simulate(0).messages
    assert counted() - before >= len(answers) > 0


def test_a_seed_replays():
    assert simulate(1) == simulate(1) != simulate(2)


def commit_before_the_results_are_written(monkeypatch):
    handle = CommitOrder._handle

    async def hasty(self, partition, records, end):
        self.positions[partition] = end
        await handle(self, partition, records, end)

    monkeypatch.setattr(CommitOrder, "_handle", hasty)


def checkpoint_before_the_results_are_written(monkeypatch):
    publish = fixer_host.FixerHost.publish

    async def hasty(self, records):
        for partition in self._assigned:
            await self._save_if_due(partition)
        await publish(self, records)

    monkeypatch.setattr(fixer_host.FixerHost, "publish", hasty)


def apply_an_entry_that_was_written_twice(monkeypatch):
    monkeypatch.setattr(Fixer, "_is_repeat", lambda self, entry: False)


def leave_the_reports_ids_out_of_the_checkpoint(monkeypatch):
    restore = Fixer.restore

    def forgetful(checkpoint):
        fixer = restore(checkpoint)
        fixer._context.state.reports.clear()
        return fixer

    monkeypatch.setattr(Fixer, "restore", forgetful)


def send_an_agv_on_before_it_has_reported(monkeypatch):
    monkeypatch.setattr(SiteState, "is_next", lambda self, step: True)


def violations(seeds):
    for seed in seeds:
        try:
            simulate(seed)
        except Violation as violation:
            yield violation


@pytest.mark.parametrize(
    ("plant", "invariant"),
    [
        (commit_before_the_results_are_written, "is lost|is answered|applied once|in order"),
        (checkpoint_before_the_results_are_written, "is lost|is answered|in order"),
        (apply_an_entry_that_was_written_twice, "applied once"),
        (leave_the_reports_ids_out_of_the_checkpoint, "two contents|takes effect once|is lost"),
        (send_an_agv_on_before_it_has_reported, "in two places"),
    ],
)
def test_a_planted_fault_is_caught(plant, invariant, monkeypatch):
    plant(monkeypatch)
    assert any(re.search(invariant, str(violation)) for violation in violations(range(300)))
