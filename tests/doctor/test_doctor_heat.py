import pytest

from stomptune.appliance.settings.hardware_config import HardwareConfig
from stomptune.doctor.examination import list_checks
from stomptune.doctor.findings import Verdict
from stomptune.doctor.holders import Holders


@pytest.mark.parametrize(
    ("celsius", "verdict", "words"),
    [(None, Verdict.SKIP, "no reading"), (61.3, Verdict.OK, "61 °C"), (78, Verdict.WARN, "heat sink")],
)
def test_the_doctor_gives_the_temperature_and_the_mend(tmp_path, celsius, verdict, words):
    (finding,) = list_checks(HardwareConfig(), Holders(tmp_path))["heat"](lambda: celsius)
    assert finding.verdict is verdict and words in finding.text
