import pytest

from testkit.player import player_fixture  # noqa: F401
from tools.show_scenes import with_lists


@pytest.fixture
def singer(player):
    """In the verse of Friday's second song, with retune turned a little."""
    return with_lists(player).turn(3, 1).wait(2)
