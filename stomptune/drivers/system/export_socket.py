"""Hands a file to the privileged unit that may write the FAT partition (`export-presets` under systemd/)."""

import socket
from pathlib import Path

from stomptune.support.errors import UserError

_PATIENCE_SECONDS = 70.0  # longer than systemd gives the unit
_LARGEST_BYTES = 9_999_999
_REFUSALS = {
    b"unavailable": "The card's FAT partition is missing or cannot be written.",
    b"failed": "The card's FAT partition is full or damaged. Check it on a computer.",
}


def send_export(address: Path, content: bytes) -> str | None:
    """Once the content is on the card, returns the older file's new name, if any. Raises UserError."""
    if len(content) > _LARGEST_BYTES:
        raise UserError("The presets take over 10 MB.")
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(_PATIENCE_SECONDS)
            connection.connect(str(address))
            connection.sendall(b"%07d\n" % len(content) + content)
            with connection.makefile("rb") as answers:
                answer = answers.readline().strip()
    except OSError:
        answer = b""
    outcome, _, kept_name = answer.partition(b" ")
    if outcome != b"ok":
        raise UserError(_REFUSALS.get(answer, "The export service did not answer. Try again."))
    return kept_name.decode(errors="replace") or None
