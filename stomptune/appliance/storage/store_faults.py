"""What the owner is told when the store cannot be read or saved."""

import errno

from stomptune.appliance.storage.store_copies import Copies

HUNG = "Cannot save: storage does not answer. Check the SD card."
TOO_BIG = "Cannot save: set lists are too big. Remove some songs."
UNEXPECTED = "Cannot save: unexpected error. Trying again. See the log."

_READ_ONLY = "Cannot save: storage is read-only."
_FULL = "Cannot save: storage is full. Free some space."
_FORBIDDEN = "Cannot save: no permission. Check the folder's owner."
_WRITE_FAULTS = {
    errno.EROFS: _READ_ONLY,
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EACCES: _FORBIDDEN,
    errno.EPERM: _FORBIDDEN,
    errno.EAGAIN: "Cannot save: storage is busy. Try again.",
    **dict.fromkeys((errno.EEXIST, errno.ENOTDIR, errno.ENOENT), "Cannot save: no folder. Check STOMPTUNE_STATE_DIR."),
}


def of_failed_write(error: OSError) -> str:
    return _WRITE_FAULTS.get(error.errno or 0, "Cannot save: storage error. Check the SD card.")


def worst_fault(copies: Copies, write_fault: str | None, has_good_copy: bool) -> str | None:
    if copies.newer:
        return "Presets are from a newer version. Update to save."
    if copies.forbidden:
        return "Cannot read presets: no permission. Check the files' owner."
    if write_fault or not copies.damaged:
        return write_fault
    if has_good_copy:
        return "Saved settings were damaged. Using the last good copy."
    return "Saved settings were damaged. Using defaults."
