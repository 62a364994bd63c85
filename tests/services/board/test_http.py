import json

import pytest
from msgspec.structs import replace

from tests.services.board.served import served
from wardflow_schemas.topics import Topic
from wardflow_services.board import history, http
from wardflow_services.messaging.records import Record

CANCEL = {"type": "transport-cancelled", "site": "ward", "request": "R1"}


@pytest.fixture
def board():
    with served() as board:
        yield board


def test_a_post_is_written_to_the_requests_topic_and_gets_the_fixers_answer(board):
    status, accepted = board.post(board.request())
    assert (status, accepted["type"]) == (200, "request-accepted")
    assert [(record.topic, record.key) for record in board.sent] == [(Topic.REQUESTS, b"ward")]
    assert board.post(board.request()) == (200, accepted)
    assert board.post(board.request(destination="C"))[0] == 409
    status, refused = board.post(board.request("R2", "Z"))
    assert status == 422
    assert "'Z' is unknown" in refused["reason"]


def test_a_cancellation_is_answered_and_a_second_is_refused(board):
    board.post(board.request())
    assert board.post(CANCEL)[1]["type"] == "report-accepted"
    status, answer = board.post(CANCEL)
    assert (status, answer["reason"]) == (422, "the request 'R1' is already cancelled")


def test_a_post_tells_a_missing_broker_from_a_missing_answer(board, monkeypatch):
    monkeypatch.setattr(http, "ANSWER_SECONDS", 0.01)
    board.broker_up = False
    assert (board.post(board.request())[0], len(board.sent)) == (503, 0)
    board.broker_up, board.fixer_up = True, False
    assert (board.post(board.request()), len(board.sent)) == ((202, {"site": "ward", "request": "R1"}), 1)


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"{", 400, "truncated"),
        (b"\xff", 400, "malformed"),
        (CANCEL | {"reqest": "R1"}, 400, "reqest"),
        ({"type": "agv-out-of-service", "site": "ward", "agv": "AGV-1"}, 400, "$.type"),
        (CANCEL | {"site": "replay/1"}, 400, "replay"),
        (CANCEL | {"request": "x" * 256_000}, 413, "256,000"),
    ],
    ids=range(6),
)
def test_a_bad_post_is_explained_and_not_written(board, body, status, cause):
    answer = board.post(body)
    assert (answer[0], board.sent) == (status, [])
    assert cause in answer[1]["reason"]


RIGHT = {"Authorization": "Bearer sesame"}


@pytest.mark.parametrize(
    ("bind", "token", "headers", "status"),
    [
        ("localhost", None, {"Host": "localhost:8640", "Origin": "http://localhost:8640"}, 200),
        ("::1", None, {"Host": "[::1]:8640"}, 200),
        ("127.0.0.1", None, {"Origin": "http://other.example"}, 403),
        ("127.0.0.1", None, {"Host": "localhost:8640", "Origin": "http://localhost:3000"}, 403),
        ("127.0.0.1", None, {"Origin": "null"}, 403),
        ("127.0.0.1", None, {"Sec-Fetch-Site": "same-site"}, 403),
        ("127.0.0.1", None, {"Host": "other.example", "Origin": "http://other.example"}, 403),
        ("127.0.0.1", None, {"Host": "localhost.other.example"}, 403),
        ("127.0.0.1", None, {"Content-Type": "text/plain"}, 415),
        ("127.0.0.1", None, {"X-Forwarded-For": "192.0.2.1"}, 403),
        ("127.0.0.1", "sesame", {}, 401),
        ("127.0.0.1", "sesame", RIGHT | {"Origin": "https://board.example", "Sec-Fetch-Site": "same-origin"}, 200),
        ("0.0.0.0", None, RIGHT, 403),
        ("0.0.0.0", "sesame", {"Authorization": "Bearer s\xe9same"}, 401),
        ("0.0.0.0", "sesame", RIGHT | {"Host": "board.example", "Origin": "http://board.example"}, 200),
        ("0.0.0.0", "sesame", RIGHT | {"Host": "board.example", "Origin": "http://other.example"}, 403),
    ],
)
def test_who_may_write(bind, token, headers, status):
    with served(bind=bind, token=token) as board:
        assert (board.post(board.request(), headers)[0], len(board.sent)) == (status, status == 200)


@pytest.mark.parametrize(("bind", "status"), [("127.0.0.1", 403), ("0.0.0.0", 200)])
def test_on_loopback_a_foreign_host_name_cannot_even_read(bind, status):
    with served(bind=bind) as board:
        assert board.ask("GET", "/board/state", headers={"Host": "other.example"})[0] == status


def test_a_view_is_sent_only_when_it_has_changed(board):
    seen = board.get("/board/state")["version"]
    assert "view" not in board.get(f"/board/state?seen={seen}")
    board.post(board.request())
    assert board.get(f"/board/state?seen={seen}")["view"]["requests"][0][0] == "R1"


def test_repeats_and_unreadable_records_change_nothing(board):
    board.post(board.request())
    before = board.get("/board/state")["view"], board.get("/board/history?source=ward")
    board.see(*reversed([record for record in board.site.records if record.topic in board.board.follows]))
    board.see(*(Record(topic=topic, key=b"ward", value=b"{}") for topic in board.board.follows))
    assert (board.get("/board/state")["view"], board.get("/board/history?source=ward")) == before


def test_a_replay_is_listed_after_the_live_site_until_it_expires(board):
    live = next(record for record in board.site.records if record.topic == Topic.VIEWS)
    replay = replace(live, key=b"replay/1", value=json.dumps(json.loads(live.value) | {"run": "replay/1"}).encode())
    board.see(replay)
    assert [source["key"] for source in board.get("/board/state")["sources"]] == ["ward", "replay/1"]
    assert board.get("/board/state?source=replay/1")["source"]["replay"]
    board.see(replace(replay, value=None))
    assert "view" not in board.get("/board/state?source=replay/1")


def test_the_history_finds_the_exact_id_first_and_forgets_the_oldest(board, monkeypatch):
    monkeypatch.setattr(history, "MAX_REQUESTS", 3)
    for name in ("R100", "R1", "r12", "S"):
        board.post(board.request(name))
    trails = board.get("/board/history?source=ward&request=R1")
    assert [trail["request"] for trail in trails] == ["R1", "r12"]
    assert [event["notice"]["type"] for event in trails[0]["events"]] == ["request-accepted", "request-planned"]
    assert board.get("/board/history?source=elsewhere&request=R1") == []
