"""Draws the card that names the open presets file, says whether it is saved, and has its buttons."""

from pygame import Surface

from stomptune.simulator.document import Document
from stomptune.simulator.layout import FILE_CARD, RELOAD_BUTTON, SAVE_BUTTON
from stomptune.simulator.paint import AMBER, CORRECTED, FAINT_INK, INK, SUNG, Colour, button, wrapped, write

_NO_FILE_HINT = "Drop a presets file on this window to open it, or press Save to write these presets to a new one."
_NAME_PIXELS = 230
_MESSAGE_LINES = 3


def file_status(document: Document) -> tuple[str, Colour]:
    if document.path is None:
        return "", FAINT_INK
    if document.has_unsaved_changes:
        return "unsaved; changed on disk" if document.differs_on_disk else "unsaved changes", AMBER
    if document.differs_on_disk:
        return "changed on disk", AMBER
    return ("not saved yet", FAINT_INK) if document.is_new else ("saved", CORRECTED)


def draw_file_card(surface: Surface, document: Document, message: str, failed: bool) -> None:
    left, y = FILE_CARD.left + 18, SAVE_BUTTON.centery
    status, colour = file_status(document)
    [name] = wrapped(document.path.name if document.path else "No file is open", 22, _NAME_PIXELS, 1)
    name_area = write(surface, name, 22, INK, midleft=(left, y))
    if status:
        write(surface, status, 19, colour, midleft=(name_area.right + 12, y))
    button(surface, RELOAD_BUTTON, "RELOAD", "Ctrl+R", lit=document.differs_on_disk)
    button(surface, SAVE_BUTTON, "SAVE", "Ctrl+S", lit=status.startswith("unsaved"))
    if document.path and failed:  # so that a deep folder does not push the line number and the mend out of sight
        message = message.replace(str(document.path), document.path.name)
    for row, line in enumerate(wrapped(message or _NO_FILE_HINT, 19, FILE_CARD.width - 36, _MESSAGE_LINES)):
        write(surface, line, 19, SUNG if failed else FAINT_INK, midleft=(left, SAVE_BUTTON.bottom + 13 + 16 * row))
