"""The alerts and the metrics, held against the manual."""

import re
from pathlib import Path

import yaml

import wardflow_services.gateway.metrics  # noqa: F401  (it adds to the registry)
from wardflow_services.observability import metrics

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/operations.md").read_text(encoding="utf-8")


def read(name):
    return yaml.safe_load((ROOT / "deploy/prometheus" / name).read_text(encoding="utf-8"))


def test_each_alert_has_a_line_in_the_manual_and_a_test():
    alerts = {rule["alert"] for group in read("alerts.yml")["groups"] for rule in group["rules"]}

    assert set(re.findall(r"^\| `(Wardflow\w+)` \|", MANUAL, re.MULTILINE)) == alerts
    assert {test["name"] for test in read("alerts.test.yml")["tests"]} == alerts


def test_the_alerts_are_tested_at_the_pace_that_is_shipped():
    assert set(read("prometheus.yml")["global"].values()) == {read("alerts.test.yml")["evaluation_interval"]}


def test_the_manual_names_each_metric():
    names = [family.name for family in metrics.REGISTRY.collect() if family.name.startswith("wardflow_")]

    assert [name for name in names if not re.search(rf"`{name.removeprefix('wardflow_')}(_total)?`", MANUAL)] == []
