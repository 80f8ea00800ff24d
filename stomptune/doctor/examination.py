"""Runs every check in turn and says whether the pedal could make sound."""

from collections.abc import Callable, Iterator, Mapping

from stomptune.appliance.settings.hardware_config import HardwareConfig
from stomptune.doctor.device_checks import check_display, check_midi, check_pins
from stomptune.doctor.findings import Finding, Verdict
from stomptune.doctor.heat_check import check_heat
from stomptune.doctor.holders import Holders
from stomptune.doctor.rights_check import check_rights
from stomptune.doctor.software_checks import check_configuration, check_libraries, check_store, why_not_loaded
from stomptune.drivers.audio.sound_card import CardRequest
from stomptune.support.errors import UserError
from stomptune.support.extras import require
from stomptune.support.paths import state_folder

Check = Callable[[], Iterator[Finding]]
_AUDIO = "audio"


def list_checks(config: HardwareConfig, holders: Holders) -> dict[str, Check]:
    def needing(module: str, check: Check) -> Check:
        """The library check gives the long install line, once."""

        def check_if_loaded() -> Iterator[Finding]:
            if fault := why_not_loaded(module):
                yield Finding(Verdict.SKIP, fault)
            else:
                yield from check()

        return check_if_loaded

    def pins() -> Iterator[Finding]:
        return check_pins(config.panel, holders.of_panel())

    return {
        "libraries": lambda: check_libraries(config),
        "configuration": lambda: check_configuration(config),
        _AUDIO: needing("numpy", needing("alsaaudio", lambda: _check_real_card(config.card, holders))),
        "MIDI": needing("mido", needing("rtmidi", check_midi)),
        "pins": needing("gpiod", pins) if config.panel.backend == "gpiod" else pins,
        "display": needing("luma.oled.device", lambda: check_display(config.display, holders.of_panel())),
        "store": lambda: check_store(state_folder()),
        "real time": check_rights,
        "heat": check_heat,
    }


def examine(checks: Mapping[str, Check], say: Callable[[str], None]) -> bool:
    """Whether the pedal could make sound."""
    verdicts = []
    for part, check in checks.items():
        for finding in _findings(check, Verdict.FAIL if part == _AUDIO else Verdict.WARN):
            say(finding.line(part))
            verdicts.append(finding.verdict)
    say("")
    if Verdict.FAIL in verdicts:
        say("The pedal cannot make sound. Mend the lines marked FAIL.")
    elif Verdict.WARN in verdicts:
        say("The pedal can make sound. The lines marked WARN say what it lacks.")
    else:
        say("The pedal can make sound.")
    return Verdict.FAIL not in verdicts


def _findings(check: Check, verdict_on_error: Verdict) -> Iterator[Finding]:
    try:
        yield from check()
    except UserError as error:
        yield Finding(verdict_on_error, str(error))
    except Exception as error:  # this is run on broken systems, and one broken part must not hide the rest
        yield Finding(
            verdict_on_error,
            f"the check broke ({type(error).__name__}: {error}); reinstall stomptune, and report this if it stays",
        )


def _check_real_card(request: CardRequest, holders: Holders) -> Iterator[Finding]:
    from stomptune.doctor.card_check import check_card  # these load numpy, which may be the broken part
    from stomptune.drivers.audio.alsa_discovery import silence_alsa_messages

    silence_alsa_messages()
    return check_card(require("alsaaudio", "pedal"), request, holders.of_cards())
