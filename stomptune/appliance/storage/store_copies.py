"""Keeps the store as two copies, so that one is whole wherever a power cut falls."""

from dataclasses import dataclass, field

from stomptune.appliance.storage.store_format import Contents, DamagedCopy, NewerCopy, decode, encode
from stomptune.drivers.system.flash import LARGEST_FLASH_FILE_BYTES, Flash

COPY_NAMES = ("store-a", "store-b")

Reading = dict[str, bytes | OSError | None]


class StoreTooBig(Exception):
    pass


@dataclass
class Copies:
    whole: dict[str, Contents] = field(default_factory=dict)
    damaged: list[str] = field(default_factory=list)
    newer: bool = False
    forbidden: bool = False

    @property
    def latest(self) -> Contents | None:
        return max(self.whole.values(), key=lambda contents: contents.generation, default=None)


def read_copies(flash: Flash) -> Reading:
    reading: Reading = {}
    for name in COPY_NAMES:
        try:
            reading[name] = flash.read(name)
        except OSError as error:
            reading[name] = error
    return reading


def judge_copies(reading: Reading) -> Copies:
    copies = Copies()
    for name, content in reading.items():
        if isinstance(content, PermissionError):
            copies.forbidden = True  # most likely whole, and someone else's
        elif isinstance(content, OSError):
            copies.damaged.append(name)
        elif content is not None:
            try:
                copies.whole[name] = decode(content)
            except DamagedCopy:
                copies.damaged.append(name)
            except NewerCopy:
                copies.newer = True
    return copies


def write_copies(flash: Flash, found: Copies, contents: Contents) -> None:
    """The best copy on the flash is replaced last, once the other is whole. Raises OSError or StoreTooBig."""
    encoded = encode(contents)
    if len(encoded) > LARGEST_FLASH_FILE_BYTES:
        raise StoreTooBig
    decode(encoded)  # what cannot be read back must not replace what can
    for name in sorted(COPY_NAMES, key=lambda name: found.whole[name].generation if name in found.whole else -1):
        if name in found.damaged:
            flash.set_aside(name)
        flash.write(name, encoded)
