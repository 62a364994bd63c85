from tests.support.days import summary_in, wardflow


def test_the_bundled_day_needs_16_agvs_and_308_carts(tmp_path):
    """At full size and with default settings, where a weaker search would show. Both figures meet their bounds."""
    assert wardflow("demo", "--out", tmp_path, "--no-building").exit_code == 0

    summary = summary_in(tmp_path)
    assert (summary["agvs"], summary["carts"]) == (16, 308)
    assert summary["proven_minimal"] == {"agvs": True, "cart_cost": True}
    assert summary["late"] == summary["refused"] == summary["broken_rules"] == []
