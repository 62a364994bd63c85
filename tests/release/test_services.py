from tests.release import running, surface


def test_topics_groups_metrics_health_pages_and_the_boards_post_are_as_they_were(release, stored):
    assert surface.breaks(release["services"], running.observe(stored, stored / "starter/site.toml")) == []
