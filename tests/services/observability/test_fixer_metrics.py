from datetime import UTC, datetime
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from tests.support.live_site import LiveSite
from tests.support.wards import corridor
from wardflow_schemas.dispatches import AgvSent, MoveWithdrawn
from wardflow_schemas.site import CartType
from wardflow_schemas.status import RequestCancelled
from wardflow_services.fixer import Effects
from wardflow_services.observability import fixer_metrics
from wardflow_services.observability.fixer_metrics import SiteGauges, observe
from wardflow_services.observability.metrics import REGISTRY

AT = datetime(2027, 1, 15, 9, tzinfo=UTC)
MOVE = {"site": "north", "move": "M1", "agv": "AGV-1", "purpose": "carry", "cart": "linen-2"}


def counted(kind):
    return REGISTRY.get_sample_value("wardflow_dispatches_total", {"mode": "live", "type": kind}) or 0


def test_moves_and_their_withdrawals_count_as_dispatches():
    sent = AgvSent(**MOVE, id="1", origin="A", destination="B", depart=AT, start=AT, end=AT)
    withdrawn = MoveWithdrawn(**MOVE, id="2", replaces="1", at=AT, started=False, reason="AGV-1 is out")
    before = counted("agv-sent"), counted("move-withdrawn")

    observe("north", False, Effects(notices=[sent, sent, withdrawn]))

    assert (counted("agv-sent"), counted("move-withdrawn")) == (before[0] + 2, before[1] + 1)


def test_a_log_line_leaves_out_what_its_notice_does_not_say():
    cancelled = RequestCancelled(id="1", site="north", request="R1", at=AT, finishing=())
    with patch.object(fixer_metrics, "log") as log:
        observe("north", False, Effects(notices=[cancelled]))
    log.info.assert_called_once_with("request-cancelled", site="north", request="R1")


def scrape(site, monkeypatch):
    """The series that are not zero."""
    monkeypatch.setattr(fixer_metrics, "time", SimpleNamespace(time=lambda: site.began + site.now))
    samples = [sample for family in SiteGauges(lambda: {"ward": site.fixer}).collect() for sample in family.samples]
    return {(sample.name, sample.labels.get("cause")): sample.value for sample in samples if sample.value}


@pytest.mark.parametrize(
    "cause", [None, "no-agv", "no-cart", "solve-failed", "no-plan", "agv-overdue", "not-dispatched"]
)
def test_waiting_work_is_shown_with_its_cause_within_fifteen_seconds(cause, monkeypatch):
    site = LiveSite(corridor(agv_ids=("Otto",), linen=CartType(cost=1, ids=("L7",)), completion="fleet"))
    if cause == "no-agv":
        site.send("agv-out-of-service", agv="Otto")
    elif cause == "no-cart":
        site.send("cart-withdrawn", cart="L7")
    elif cause == "agv-overdue":
        site.request("R0", ("A", "B", 100, 100))
        site.run_to(180)
    site.routing = cause not in ("solve-failed", "no-plan")
    site.request("R1", ("B", "C", site.now, 900))
    if cause == "solve-failed":
        site.answer(site.awaited()[0].id, b"no plan")
    if cause == "not-dispatched":
        site.now += 15
    else:
        site.run_to(site.now + 15)

    series = scrape(site, monkeypatch)

    assert [each for name, each in series if name == "wardflow_waiting_tasks"] == ([cause] if cause else [])
    assert series.get(("wardflow_agv_overdue_seconds", None)) == (15 if cause == "agv-overdue" else None)


def test_a_host_whose_clock_is_behind_the_sites_is_shown(monkeypatch):
    site = LiveSite()
    site.now = -600
    assert scrape(site, monkeypatch)["wardflow_clock_ahead_seconds", None] == 600


def test_a_stray_stamp_is_counted_and_logged():
    before = REGISTRY.get_sample_value("wardflow_stray_stamps_total")
    with patch.object(fixer_metrics, "log") as log:
        observe("north", False, Effects(stray_stamps=[3600.2]))
    assert REGISTRY.get_sample_value("wardflow_stray_stamps_total") == before + 1
    log.warning.assert_called_once_with("a stamp is not believed", site="north", seconds_ahead=3600)
