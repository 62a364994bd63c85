"""What can be checked of the deployment with no Docker engine."""

import json
import os
import re
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import quote

import jsonschema
import pytest
import yaml

from tests.support.broker import Hospital, get, running_broker, wait_for
from wardflow_services.local import processes
from wardflow_services.messaging.service_names import GATEWAY, SERVICES
from wardflow_services.settings import LOOPBACK, ServiceSettings

ROOT = Path(__file__).parents[2]
PROMETHEUS = ROOT / "deploy" / "prometheus"
COMPOSE = yaml.safe_load(re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", (ROOT / "docker-compose.yml").read_text()))
SCRAPING = yaml.safe_load((PROMETHEUS / "prometheus.yml").read_text())
CONTAINER_PORT = "8640"


def test_the_file_meets_the_compose_schema():
    schema = distribution("check-jsonschema").locate_file("check_jsonschema/builtin_schemas/vendor/compose-spec.json")

    jsonschema.validate(COMPOSE, json.loads(Path(schema).read_text(encoding="utf-8")))


def test_one_service_builds_the_image_that_all_run():
    services = COMPOSE["services"]
    (builder,) = (service for service in services.values() if "build" in service)

    assert {(services[name]["image"], services[name]["pull_policy"]) for name in (*SERVICES, GATEWAY)} == {
        (builder["image"], "never")
    }


def test_ports_are_on_loopback_mounts_exist_and_every_service_is_scraped():
    services = COMPOSE["services"].values()
    mounted = [volume.split(":")[0] for service in services for volume in service.get("volumes", ())]
    [targets] = SCRAPING["scrape_configs"][0]["dns_sd_configs"]

    assert all(port.startswith("127.0.0.1:") for service in services for port in service.get("ports", ()))
    assert all(source in COMPOSE["volumes"] or (ROOT / source).is_dir() for source in mounted)
    assert (sorted(targets["names"]), str(targets["port"])) == (sorted([*SERVICES, GATEWAY]), CONTAINER_PORT)


@pytest.mark.system
@pytest.mark.parametrize("words", [("check", "config", "prometheus.yml"), ("test", "rules", "alerts.test.yml")])
def test_promtool_accepts_the_configuration_and_the_alerts_fire_when_they_should(words):
    result = subprocess.run(["promtool", *words], cwd=PROMETHEUS, capture_output=True, text=True)

    assert result.returncode == 0, result.stdout + result.stderr


def start_outside_its_container(name, broker, port):
    """The service's own command and environment. Only addresses and mounts are changed, to this machine's."""
    service = COMPOSE["services"][name]
    command = " ".join(service["command"]).replace(CONTAINER_PORT, str(port)).split()
    for source, target, _ in (volume.split(":") for volume in service.get("volumes", ())):
        command = [word.replace(f"{target}/", f"{ROOT / source}/") for word in command]
    environment = {name: value or "" for name, value in service["environment"].items()}
    assert (
        f"//{environment['WARDFLOW_BROKER']},"
        in COMPOSE["services"]["kafka"]["environment"]["KAFKA_ADVERTISED_LISTENERS"]
    )
    environment |= {"WARDFLOW_BROKER": broker.address, "WARDFLOW_BIND": LOOPBACK}
    return processes.spawn([sys.executable, "-m", "wardflow", *command], environment=os.environ | environment)


@pytest.fixture(scope="module")
def ports(tmp_path_factory):
    """Of the five services, once they have planned a request at the site that Compose gives them."""
    ports = {name: processes.free_port() for name in SERVICES}
    with running_broker(tmp_path_factory.mktemp("compose")) as broker:
        children = [start_outside_its_container(name, broker, port) for name, port in ports.items()]
        try:
            wait_for(lambda: all(get(port, "/readyz")[0] == 200 for port in ports.values()), "the services")
            with Hospital(ServiceSettings(broker=broker.address), "general") as hospital:
                hospital.write(hospital.request("R1", "Kitchen", "Dishwash"))
                hospital.await_("task-dispatched")
            yield ports
        finally:
            processes.stop(*children)


@pytest.mark.system
def test_each_command_starts_and_passes_its_health_check(ports):
    for name, port in ports.items():
        _, _, *arguments = COMPOSE["services"][name]["healthcheck"]["test"]
        check = [sys.executable, *(argument.replace(CONTAINER_PORT, str(port)) for argument in arguments)]
        assert subprocess.run(check, env=os.environ | {"no_proxy": "*"}).returncode == 0
        lint = subprocess.run(["promtool", "check", "metrics"], input=get(port, "/metrics")[1], text=True)
        assert lint.returncode == 0


@pytest.mark.system
def test_every_dashboard_query_and_every_metric_of_an_alert_finds_series(ports, tmp_path):
    dashboard = json.loads((ROOT / "deploy/grafana/dashboards/wardflow.json").read_text())
    queries = [target["expr"].replace("$mode", "live") for panel in dashboard["panels"] for target in panel["targets"]]
    for rule in yaml.safe_load((PROMETHEUS / "alerts.yml").read_text())["groups"][0]["rules"]:
        queries += re.findall(r"(?:wardflow|process)_\w+(?:\{[^}]*\})?", rule["expr"])
    targets = [f"{LOOPBACK}:{port}" for port in ports.values()]
    job = {"job_name": SCRAPING["scrape_configs"][0]["job_name"], "static_configs": [{"targets": targets}]}
    (tmp_path / "config.yml").write_text(yaml.dump({"global": {"scrape_interval": "1s"}, "scrape_configs": [job]}))
    port = processes.free_port()
    flags = [f"--config.file={tmp_path}/config.yml", f"--storage.tsdb.path={tmp_path}/data", "--log.level=error"]
    prometheus = processes.spawn(["prometheus", *flags, f"--web.listen-address={LOOPBACK}:{port}"])

    def finds_series(query):
        status, body = get(port, f"/api/v1/query?query={quote(query)}")
        assert status != 400, body
        return status == 200 and json.loads(body)["data"]["result"]

    try:
        for query in queries:
            wait_for(lambda query=query: finds_series(query), query, 60)
    finally:
        processes.stop(prometheus)
