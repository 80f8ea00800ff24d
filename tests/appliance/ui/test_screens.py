import random
import re
from dataclasses import replace

import pytest
from PIL import Image

from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.ui.screens.draw import draw
from stomptune.appliance.ui.screens.glyphs import GLYPHS
from stomptune.appliance.ui.screens.lettering import fits
from stomptune.appliance.ui.views import Asleep, View
from stomptune.appliance.ui.wording import label_text, title_text, value_text
from stomptune.drivers.panel.interface import Switch
from testkit.player import player_fixture  # noqa: F401
from tools.screen_gallery import MANUAL, ROOT, SCENES, picture, with_name

each_scene = pytest.mark.parametrize("path", SCENES, ids=lambda path: path.stem)


@each_scene
def test_the_screen_is_the_stored_picture(path, tmp_path):
    drawn = picture(SCENES[path], tmp_path)
    with Image.open(path) as stored:
        same = (stored.size, stored.tobytes()) == (drawn.size, drawn.tobytes())
    assert same, "If the change is meant, run `python -m tools.screen_gallery` and look at the pictures."


def test_no_picture_is_left_over_and_the_manual_shows_its_own():
    assert set(ROOT.glob("[dt]*/**/pictures/screen-*.png")) == set(SCENES)
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs/player").glob("*.md"))
    assert set(re.findall(r"pictures/screen-([\w-]+)\.png", manual)) == set(MANUAL)


@each_scene
def test_creeping_loses_no_pixel(path, player):
    view = SCENES[path](player).controller.view()
    still, moved = (draw(replace(view, offset=offset)) for offset in ((0, 0), (2, 2)))
    assert still.histogram()[0] == moved.histogram()[0]
    assert still.tobytes() != moved.tobytes()


def test_asleep_no_pixel_is_lit_for_a_tenth_of_the_time():
    frames = [draw(View(Asleep("C chromatic", moves))).convert("L").tobytes() for moves in range(360)]
    assert 0 < max(map(sum, zip(*frames, strict=True))) / 255 < 36


@pytest.mark.parametrize(
    "name", ["{0} %s \\n", "a\nb\r\0\x1b[2J", "歌🎤", "\u202eabc", "\u0301", "W" * 5000, "\ufdfa" * 64], ids=range(7)
)
def test_any_name_stays_in_its_place(player, name):
    plain = draw(with_name(player, "x").wait(2).controller.view())
    odd = draw(with_name(player, name).wait(2).controller.view())
    assert player.screen.preset == name
    assert odd.tobytes() != plain.tobytes()
    for outside in ((0, 10, 128, 64), (98, 0, 128, 10)):
        assert odd.crop(outside).tobytes() == plain.crop(outside).tobytes()
    assert draw(player.menu("Presets", "Rename").controller.view()).getbbox()
    assert draw(player.push().controller.view()).getbbox()


@pytest.mark.parametrize("setting", SETTINGS.values(), ids=SETTINGS)
def test_every_label_and_value_can_be_drawn_whole(setting):
    assert fits(title_text(setting), 1, 122)
    for value in {setting.kind.from_controller(at) for at in range(128)}:
        row = label_text(setting) + value_text(setting, value)
        assert set(row) <= set(GLYPHS)
        assert fits(row, 1, 114), row


@pytest.mark.parametrize("detents", [3, 4, 10, 11])
def test_a_two_line_scale_stands_clear_of_the_sharp(player, detents):
    image = draw(player.turn(1, 6).turn(2, detents).controller.view())
    assert image.crop((33, 12, 34, 28)).getbbox()
    assert image.crop((34, 12, 38, 28)).getbbox() is None


def test_random_playing_always_leaves_a_screen_and_no_stuck_menu(player):
    chance = random.Random(3)
    kinds = set()
    for _ in range(1500):
        chance.choice(
            (
                lambda: player.turn(chance.randint(1, 3), chance.randint(-3, 3), chance.choice((0.01, 0.2))),
                lambda: player.push(chance.choice(list(Switch))),
                lambda: player.midi(f"B0 {chance.randrange(128):02X} {chance.randrange(128):02X}"),
            )
        )()
        if player.controller.state.locked:
            player.push(seconds=2)
        kinds.add(type(player.screen))
        assert draw(player.controller.view()).getbbox()
    assert len(kinds) >= 5
    assert player.wait(61).screen.key
