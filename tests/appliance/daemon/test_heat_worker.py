import contextlib
from types import SimpleNamespace

import pytest

from stomptune.appliance.daemon.control.heat_worker import HeatWorker
from testkit.player import player_fixture  # noqa: F401


@pytest.fixture
def feel(player):
    readings = []
    worker = HeatWorker(SimpleNamespace(controller=lambda: contextlib.nullcontext(player.controller)), readings.pop)

    def feel(celsius):
        readings.append(celsius)
        worker.step()
        return player.wait(2)

    return feel


def test_the_mark_comes_before_the_board_slows_and_stays_until_it_has_cooled(feel, caplog):
    readings = (None, 50, 77.9, 78, 77, 79, None, 74.1, 74, 77)
    marks = [feel(celsius).sing(60).screen.hot for celsius in readings]
    assert marks == [False] * 3 + [True] * 5 + [False] * 2
    assert caplog.messages == ["The board is hot: 78 °C.", "The board has cooled: 74 °C."]


def test_the_advice_can_be_put_away_but_the_mark_cannot(feel):
    player = feel(80)
    assert "hot" in player.screen.lines[0]
    assert player.push().screen.hot
    assert feel(83).screen.hot
    assert "HOT" in player.menu().screen.title
    assert player.wait(3600).screen.text == "Board is hot"
