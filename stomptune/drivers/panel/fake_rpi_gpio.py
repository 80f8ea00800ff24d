"""A stand-in for the `RPi.GPIO` module, wired to a FakeBoard. Like the real one today, it has no edge detection."""

from stomptune.drivers.panel.fake_board import FakeBoard

_PIN_COUNT = 54


class FakeRpiGpio:
    BCM = 11
    OUT, IN = 0, 1
    LOW, HIGH = 0, 1
    PUD_OFF, PUD_UP = 20, 22

    def __init__(self, board: FakeBoard, setup_fault: str = "") -> None:
        self.directions: dict[int, int] = {}
        self._board = board
        self._setup_fault = setup_fault
        self._pulls: dict[int, int] = {}
        self._mode: int | None = None

    def setwarnings(self, on: bool) -> None:
        pass

    def setmode(self, mode: int) -> None:
        self._mode = mode

    def setup(self, pin: int, direction: int, pull_up_down: int = PUD_OFF, initial: int = LOW) -> None:
        if self._setup_fault or self._mode != self.BCM:
            raise RuntimeError(self._setup_fault or "Please set pin numbering mode")
        if pin not in range(_PIN_COUNT):
            raise ValueError("The channel sent is invalid on a Raspberry Pi")
        self.directions[pin], self._pulls[pin] = direction, pull_up_down
        if direction == self.OUT:
            self.output(pin, initial)

    def input(self, pin: int) -> int:
        if pin not in self.directions:
            raise RuntimeError("You must setup() the GPIO channel first")
        return int(self._pulls[pin] == self.PUD_UP and self._board.level(pin))

    def output(self, pin: int, level: int) -> None:
        if self.directions.get(pin) != self.OUT:
            raise RuntimeError("The GPIO channel has not been set up as an OUTPUT")
        self._board.outputs[pin] = bool(level)

    def cleanup(self, pins: list[int]) -> None:
        for pin in pins:
            del self.directions[pin]
