import pytest

from wardflow_schemas.printable import printable


@pytest.mark.parametrize("letter", "\n\r\x1b\x7f\x9b\u2028\u202e\u2066\u200b\udcff", ids=ascii)
def test_what_could_forge_or_hide_text_is_spelt_out(letter):
    assert printable(f"a{letter}b") == f"a{ascii(letter)[1:-1]}b"


@pytest.mark.parametrize("name", ["Küche", "Ward\u00a0A5", "病棟\u3000A", "داروخانه\u200cها"])
def test_real_names_are_left_as_they_are(name):
    assert printable(name) == name
