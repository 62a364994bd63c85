from wardflow_schemas.clock import clock, short_clock


def test_the_hours_go_on_past_midnight_and_back_before_it():
    assert [clock(seconds) for seconds in (0, 91_805, -61)] == ["00:00:00", "25:30:05", "-00:01:01"]


def test_a_short_time_drops_only_zero_seconds():
    assert [short_clock(seconds) for seconds in (25_200, 25_205)] == ["07:00", "07:00:05"]
