from datetime import UTC, datetime

from wardflow_schemas.dispatches import AgvSent, MoveWithdrawn
from wardflow_services.fixer import Effects
from wardflow_services.observability.fixer_metrics import observe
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
