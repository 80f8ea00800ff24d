"""Spares the OLED: the picture always creeps, dims when the pedal is left alone, and at last gives way to one line."""

from stomptune.appliance.ui.views import FULL_BRIGHTNESS, Asleep, Screen, View

CREEP_SECONDS = 120
DIM_AFTER_SECONDS = 10 * 60
SLEEP_AFTER_SECONDS = 30 * 60

_DIM_BRIGHTNESS = 16
_ROAM_SECONDS = 10
_ORBIT = ((0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1))


def guarded(screen: Screen, summary: str, running_seconds: float, idle_seconds: float) -> View:
    if idle_seconds >= SLEEP_AFTER_SECONDS:
        return View(Asleep(summary, int((idle_seconds - SLEEP_AFTER_SECONDS) / _ROAM_SECONDS)), _DIM_BRIGHTNESS)
    brightness = _DIM_BRIGHTNESS if idle_seconds >= DIM_AFTER_SECONDS else FULL_BRIGHTNESS
    return View(screen, brightness, _ORBIT[int(running_seconds / CREEP_SECONDS) % len(_ORBIT)])
