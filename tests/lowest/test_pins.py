import pytest

from tests.lowest.pins import pin, pins


def test_a_pin_keeps_the_marker_and_drops_extras_and_upper_bounds():
    assert pin("kite[tail,string]>=4.5.2,<5") == "kite==4.5.2"
    assert pin("kite>=3; sys_platform == 'win32'") == "kite==3; sys_platform == 'win32'"


def test_every_dependency_has_a_lower_bound():
    assert pins()
    with pytest.raises(ValueError, match="kite has no lower bound"):
        pin("kite")
