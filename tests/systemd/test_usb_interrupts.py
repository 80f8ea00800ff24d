"""Which threads `raise-usb-interrupts` picks, on interrupt tables written in the manner of each board's."""

import subprocess

import pytest

from stomptune.appliance.daemon.audio import realtime
from testkit.system_tools import SCRIPTS, with_stand_ins

PI_4 = """\
           CPU0       CPU1       CPU2       CPU3
  3:       8120       7001       6410         12     GICv2  30 Level     arch_timer
 34:        210          0          0          0     GICv2 149 Level     fe804000.i2c
 35:       9100          0          0          0     GICv2 158 Level     mmc1, mmc0
 37:     512000          0          0          0  BRCM STB PCIe MSI 524288 Edge      xhci_hcd
370:          4          0          0          0  pinctrl-bcm2835   5 Edge      stomptune
IPI0:        37         70         50         60       Rescheduling interrupts
"""
PI_3 = """\
           CPU0       CPU1       CPU2       CPU3
 74:    8000000          0          0          0  ARMCTRL-level  41 Level     3f980000.usb, dwc2_hsotg:usb1
118:        210          0          0          0  ARMCTRL-level  85 Level     3f804000.i2c
121:       9100          0          0          0  ARMCTRL-level  88 Level     mmc0
"""
THREADS = """\
1 irq/34-fe804000
2 irq/35-mmc0
3 irq/37-xhci_hcd
4 irq/370-stomptu
5 irq/74-3f980000
6 irq/74-dwc2_hso
7 irq/118-3f80400
"""


@pytest.mark.parametrize(("table", "raised"), [(PI_4, ["3"]), (PI_3, ["5", "6"])], ids=["Pi 4", "Pi 3"])
def test_only_the_threads_of_usb_go_above_the_audio_process(tmp_path, table, raised):
    (tmp_path / "interrupts").write_text(table)
    pgrep = f"printf '{THREADS}' | awk -v name=\"$1\" '$2 ~ name {{ print $1 }}'"
    environment = with_stand_ins(tmp_path, pgrep=pgrep, chrt='echo "$3 $4"')
    command = [SCRIPTS / "raise-usb-interrupts", tmp_path / "interrupts"]
    calls = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout.split()
    assert calls[1::2] == raised
    assert min(map(int, calls[::2])) > realtime.PRIORITY
