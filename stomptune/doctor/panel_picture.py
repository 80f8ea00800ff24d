"""The panel test on the OLED. The frame shows up a wrong controller, which shifts the picture by two columns."""

from PIL import Image, ImageDraw, ImageFont

from stomptune.doctor.panel_tally import PanelTally
from stomptune.drivers.display.interface import HEIGHT, WIDTH
from stomptune.drivers.panel.interface import KNOB_SWITCHES, Switch

_SHORT_LABELS = {Switch.LEFT: "L", Switch.RIGHT: "R", Switch.THIRD: "3", Switch.FOURTH: "4"}


def draw_panel(tally: PanelTally) -> Image.Image:
    """A control is filled while it is down, and has a thick outline once it has been pressed."""
    image = Image.new("1", (WIDTH, HEIGHT))
    pen = ImageDraw.Draw(image)
    font = ImageFont.load_default()
    pen.rectangle((0, 0, WIDTH - 1, HEIGHT - 1), outline=1)

    def control(switch: Switch, label: str, x: int, y: int, half_width: int, half_height: int) -> None:
        down = switch in tally.down
        box = (x - half_width, y - half_height, x + half_width, y + half_height)
        shape = pen.ellipse if switch in KNOB_SWITCHES else pen.rectangle
        shape(box, fill=int(down), outline=1, width=3 if switch in tally.pressed else 1)
        left, top, right, bottom = pen.textbbox((0, 0), label, font)
        pen.text((x - (left + right) // 2, y - (top + bottom) // 2), label, int(not down), font)

    for index, (switch, knob) in enumerate(zip(KNOB_SWITCHES, tally.knobs, strict=False)):
        control(switch, f"{knob.position:+d}" if knob.position else "0", 24 + 40 * index, 20, 16, 16)
    pitch = (WIDTH - 8) // max(2, len(tally.footswitches))
    for index, switch in enumerate(tally.footswitches):
        label = _SHORT_LABELS[switch] if len(tally.footswitches) > 2 else switch.name
        control(switch, label, 4 + pitch // 2 + pitch * index, 50, pitch // 2 - 4, 9)
    return image
