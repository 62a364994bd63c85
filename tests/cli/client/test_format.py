from datetime import UTC, datetime

from wardflow.client.format import readable
from wardflow_schemas.dispatches import AgvSent, MoveWithdrawn
from wardflow_schemas.topics import Topic
from wardflow_services.messaging.records import record_of

AT = datetime(2027, 1, 15, 9, tzinfo=UTC)
MOVE = {"site": "north", "move": "M1", "agv": "AGV-1", "purpose": "carry", "cart": "linen-2"}


def test_tail_shows_a_move_and_its_withdrawal_on_a_line_each():
    sent = AgvSent(**MOVE, id="1", origin="A", destination="B", depart=AT, start=AT, end=AT)
    withdrawn = MoveWithdrawn(**MOVE, id="2", replaces="1", at=AT, started=False, reason="AGV-1 is\nout")

    first, second = (readable(record_of(Topic.DISPATCHES, "north", notice)) for notice in (sent, withdrawn))

    assert first.split()[1:9] == [
        "north",
        "agv-sent",
        "move=M1",
        "agv=AGV-1",
        "purpose=carry",
        "cart=linen-2",
        "from=A",
        "to=B",
    ]
    assert second.split()[1:4] == ["north", "move-withdrawn", "move=M1"]
    assert second.endswith(r'reason="AGV-1 is\nout"')
