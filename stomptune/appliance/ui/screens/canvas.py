"""The few marks that screens are made of. All are whole-pixel pastes, which no version of Pillow draws differently."""

from PIL import Image

from stomptune.appliance.ui.screens.lettering import fits, key_letter, lettering, tall_lettering
from stomptune.appliance.ui.views import LARGEST_OFFSET

DISPLAY_SIZE = (128, 64)
WIDTH, HEIGHT = (pixels - LARGEST_OFFSET for pixels in DISPLAY_SIZE)
CENTRE = WIDTH // 2


class Canvas:
    def __init__(self, offset: tuple[int, int]) -> None:
        self.image = Image.new("1", DISPLAY_SIZE)
        self._left, self._top = offset

    def fill(self, x: int, y: int, width: int, height: int, lit: bool = True) -> None:
        x, y = x + self._left, y + self._top
        self.image.paste(255 * lit, (x, y, x + width, y + height))

    def frame(self, x: int, y: int, width: int, height: int, lit: bool = True) -> None:
        self.fill(x, y, width, height, lit)
        self.fill(x + 1, y + 1, width - 2, height - 2, not lit)

    def plate(self, x: int, y: int, width: int, height: int) -> None:
        """A lit box with its corners off, to go behind dark text."""
        self.fill(x + 1, y, width - 2, height)
        self.fill(x, y + 1, width, height - 2)

    def stamp(self, mask: Image.Image, x: int, y: int, lit: bool = True) -> int:
        if mask.width:
            self.image.paste(255 * lit, (x + self._left, y + self._top), mask)
        return mask.width

    def text(self, text: str, x: int, y: int, size: int = 1, room: int = WIDTH, lit: bool = True) -> int:
        """Returns the width drawn."""
        return self.stamp(lettering(text, size, room), x, y, lit)

    def text_right(self, text: str, right: int, y: int, lit: bool = True) -> int:
        mask = lettering(text)
        return self.stamp(mask, right - mask.width, y, lit)

    def text_centred(self, text: str, y: int, size: int = 1, centre: int = CENTRE, lit: bool = True) -> None:
        mask = lettering(text, size, WIDTH)
        self.stamp(mask, centre - mask.width // 2, y, lit)

    def headline(self, text: str, y: int) -> None:
        """Large if it fits, in a band 16 pixels high."""
        if fits(text, 2, WIDTH):
            self.text_centred(text, y, size=2)
        else:
            self.text_centred(text, y + 4)

    def tall_text(self, text: str, x: int, y: int, room: int) -> None:
        self.stamp(tall_lettering(text, room), x, y)

    def key(self, key: str, top: int) -> None:
        """The largest lettering, at the left edge."""
        width = self.stamp(key_letter(key[0]), 2, top)
        self.text(key[1:], width + 4, top, size=2)

    def title(self, text: str, aside: str = "") -> None:
        self.text(text, 0, 0, room=WIDTH - self.text_right(aside, WIDTH, 0) - 4)
        self.fill(0, 9, WIDTH, 1)
