from wardflow_schemas.spelling import nearest_name


def test_the_nearest_name_keeps_its_own_spelling():
    assert nearest_name("KITCHN", ["Ward", "Kitchen"]) == "Kitchen"


def test_a_name_that_is_like_no_other_has_a_nearest_only_if_any_will_do():
    assert nearest_name("Roof", ["Kitchen"]) is None
    assert nearest_name("Roof", ["Kitchen"], likeness=0) == "Kitchen"
    assert nearest_name("Roof", [], likeness=0) is None
