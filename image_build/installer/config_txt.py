"""The marked block in config.txt that turns on I²C. It works on bytes, so the owner's lines stay as they are."""

import re

from stomptune.support.errors import UserError

_BEGIN = b"# BEGIN stomptune: its installer rewrites this block"
_END = b"# END stomptune"
# [all] ends a filter such as [cm5] above. There is no empty dtoverlay= line, which could turn off a HAT.
_BLOCK = (_BEGIN, b"[all]", b"dtparam=i2c_arm=on", b"dtparam=i2c_arm_baudrate=400000", _END)


def with_block(config: bytes) -> bytes:
    """The block goes last, or stays where it is: the owner can override it on the lines below."""
    before, after = _around_block(config)
    newline = _newline(config)
    if before and not before.endswith(b"\n"):
        before += newline
    return before + newline.join(_BLOCK) + newline + after


def without_block(config: bytes) -> bytes:
    before, after = _around_block(config)
    filters = re.findall(rb"^[ \t]*\[([^]\n]*)\]", before, re.MULTILINE)
    if after.strip() and filters and filters[-1].lower() != b"all":
        before += b"[all]" + _newline(config)  # the lines below relied on the block's
    return before + after


def _around_block(config: bytes) -> tuple[bytes, bytes]:
    if b"\0" in config or (b"\r" in config and b"\n" not in config):
        raise UserError("config.txt is not plain text that a Pi can read. Save it as UTF-8 with Unix line endings.")
    marks = list(re.finditer(rb"^[ \t]*#[ \t]*(BEGIN|END) stomptune\b.*\n?", config, re.MULTILINE | re.IGNORECASE))
    if not marks:
        return config, b""
    if [mark[1].upper() for mark in marks] != [b"BEGIN", b"END"]:
        line = config.count(b"\n", 0, marks[0].start()) + 1
        raise UserError(
            f"config.txt, line {line}: The BEGIN and END stomptune lines are not one pair. "
            "Delete them and the I2C lines that they mark, then run this again."
        )
    return config[: marks[0].start()], config[marks[1].end() :]


def _newline(config: bytes) -> bytes:
    return b"\r\n" if b"\r\n" in config else b"\n"
