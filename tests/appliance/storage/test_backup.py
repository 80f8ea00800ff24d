"""From the menu, through the socket and the real export script, to a folder that stands for the FAT partition."""

import contextlib
import queue
import shutil
import socket
import subprocess
import threading
from functools import partial

import pytest

from stomptune.appliance.daemon.control.backup_worker import BackupWorker
from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.backup import Backup
from stomptune.appliance.storage.preset_file import read_preset_file
from stomptune.appliance.storage.store import open_store
from stomptune.appliance.ui.controller import Controller
from stomptune.appliance.ui.views import Notice
from stomptune.drivers.system.export_socket import send_export
from stomptune.drivers.system.flash import FolderFlash
from testkit.player import Player
from testkit.rigs import Pedal, alsa_environment
from testkit.system_tools import SCRIPTS, with_stand_ins

MINE = Preset("mine", {"retune_ms": "35"})
FILE = '[preset.20]\nname = "from the file"\n'


class Card:
    """An SD card in a pedal. It also serves as the worker's hub."""

    def __init__(self, folder):
        self.folder, self.fat, self.data = folder, folder / "fat", folder / "data"
        self.file, self.address = self.fat / "presets.toml", folder / "s"
        self.fat.mkdir()
        self.environment = with_stand_ins(folder, mountpoint="true", mount=f'echo "$2" >>{folder}/mounts', sync="true")
        self.player = None

    @contextlib.contextmanager
    def controller(self):
        yield self.player.controller

    def boot(self, outcome="ok"):
        if self.player:
            self.player.store.close()
        if outcome:
            (self.folder / "outcome").write_text(f"{outcome}\n")
        jobs = queue.SimpleQueue()
        player = self.player = Player(self.data)
        player.controller = Controller(player.store, player.store.state, player.patches.append, jobs.put)
        backup = Backup(self.file, FolderFlash(self.data), partial(send_export, self.address))
        self.worker = BackupWorker(self, player.store, backup, self.folder / "outcome", jobs, lambda: player.seconds)
        return self.step()

    def step(self):
        self.worker.step()
        self.player.wait(2.5).wait(0)
        return self

    def save(self, preset=MINE):
        self.player.store.save_preset(30, preset)
        self.player.wait(0)
        return self

    def run_script(self, **streams):
        return subprocess.run([SCRIPTS / "export-presets", self.fat], env=self.environment, **streams)

    def export(self):
        def serve():
            with contextlib.suppress(OSError), listener.accept()[0] as connection:
                self.run_script(stdin=connection, stdout=connection)

        self.address.unlink(missing_ok=True)
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(str(self.address))
            listener.listen()
            server = threading.Thread(target=serve)
            server.start()
            self.choose("Export to card").step()
            listener.shutdown(socket.SHUT_RDWR)
            server.join()
        return self

    def choose(self, label):
        if self.message:
            self.player.push()
        self.player.menu("Presets", label)
        return self

    @property
    def names(self):
        return [preset.name for preset in self.player.store.presets.values()]

    @property
    def message(self):
        """Every page of the unread faults."""
        pages = {}
        while (page := getattr(self.player.screen, "page", None)) and page not in pages:
            pages[page] = " ".join(self.player.screen.lines)
            self.player.wait(6)
        return " ".join(text for _, text in sorted(pages.items()))


@pytest.fixture
def card(tmp_path):
    card = Card(tmp_path)
    yield card
    if card.player:
        card.player.store.close()


def test_presets_survive_a_reflash(card):
    card.boot().save().export()
    assert card.player.screen.notice == Notice("presets.toml", "Exported")
    assert (card.folder / "mounts").read_text().split() == ["remount,rw", "remount,ro"]
    shutil.rmtree(card.data)
    assert card.boot().player.store.presets[30] == MINE
    assert card.player.screen.notice == Notice("presets.toml", "Imported")


def test_every_earlier_file_is_kept_and_an_unchanged_one_is_not_rewritten(card):
    card.boot().save()
    card.file.write_text(FILE)
    card.export().export().save(Preset("newer", {})).export()
    assert sorted(path.name for path in card.fat.iterdir()) == ["presets-1.bak", "presets-2.bak", "presets.toml"]
    assert (card.fat / "presets-1.bak").read_text() == FILE
    assert read_preset_file(card.fat / "presets-2.bak").presets[30] == MINE
    assert read_preset_file(card.file).presets[30].name == "newer"


def test_an_export_says_where_the_older_file_is(card):
    card.boot().save()
    card.file.write_text(FILE)
    assert card.export().player.screen.notice == Notice("Old: presets-1.bak", "Exported")


def test_rig_settings_survive_a_reflash_even_with_no_presets(card):
    player = card.boot().player
    player.midi("B0 6B 50").midi("B0 71 40").midi("B0 72 20").menu("MIDI", "Channel").turn(1, 3).wait(100)
    rig = player.settings
    assert sum(rig[name] != default for name, default in Settings().items()) == 4
    card.export().player.store.close()
    shutil.rmtree(card.data)
    assert card.boot().player.wait(0).settings == rig


def test_nothing_is_exported_before_a_slow_data_partition_has_come(card):
    card.file.write_text(FILE)
    card.boot(outcome=None).save().export()
    assert card.file.read_text() == FILE
    assert "Nothing exported" in card.message


def test_a_factory_reset_lasts_spares_the_backup_and_can_be_undone(card):
    card.boot().save().export()
    exported = card.file.read_bytes()
    card.choose("Factory reset").player.agree().wait(0)
    assert "mine" not in card.boot().names
    assert card.export().message == "Nothing exported. You have saved no presets yet."
    assert card.file.read_bytes() == exported
    card.choose("Import from card").player.agree()
    assert "mine" in card.step().names


def test_a_new_file_is_imported_after_a_factory_reset(card):
    card.boot().save().export().choose("Factory reset").player.agree().wait(0)
    card.file.write_text(FILE)
    assert "from the file" in card.boot().names


def test_a_card_with_presets_of_its_own_imports_nothing(card):
    card.boot().save()
    card.file.write_text(FILE)
    assert "from the file" not in card.boot().names


def test_a_store_with_both_copies_damaged_comes_back_from_the_file(card):
    card.boot().save().export()
    for name in ("store-a", "store-b"):
        (card.data / name).write_bytes(bytes(50))
    assert "mine" in card.boot().names
    assert (card.data / "store-a.damaged-1").exists()


@pytest.mark.parametrize(
    ("text", "words"), [(FILE + "key = H\n", "presets.toml, line 3"), ("", "presets.toml holds no presets")]
)
def test_a_faulty_file_is_named_and_kept_and_imported_once_mended(card, text, words):
    card.file.write_text(text)
    assert f"Nothing imported. {words}" in card.boot().message
    assert "from the file" not in card.names
    assert card.file.read_text() == text
    card.file.write_text(FILE, "utf-16", newline="\r\n")
    assert "from the file" in card.boot().names


def test_a_file_that_notepad_misnamed_is_pointed_out(card):
    (card.fat / "presets.toml.txt").write_text(FILE)
    assert "Rename presets.toml.txt" in card.boot().message


@pytest.mark.parametrize(
    ("outcome", "words", "imports"),
    [("repaired", "repaired", True), ("remade", "erased and remade", True), ("unavailable", "No storage", False)],
)
def test_the_display_tells_what_became_of_the_data_partition(card, outcome, words, imports):
    card.file.write_text(FILE)
    card.boot(outcome).player.wait(5)
    assert words in card.message
    assert ("from the file" in card.names) == imports


def test_the_import_waits_for_a_slow_data_partition(card):
    card.file.write_text(FILE)
    assert "Still checking" in card.boot(outcome=None).message
    assert "from the file" not in card.names
    (card.folder / "outcome").write_text("ok\n")
    assert "from the file" in card.step().names
    assert not card.player.screen.fault


@pytest.mark.parametrize(
    ("broken", "words"), [("mountpoint", "missing"), ("mount", "written"), ("cat", "full"), ("mv", "damaged")]
)
def test_a_failed_export_says_why_and_spares_the_old_file(card, broken, words):
    card.boot().save()
    card.file.write_text(FILE)
    with_stand_ins(card.folder, **{broken: "exit 1"})
    assert words in card.export().message
    assert card.file.read_text() == FILE
    assert not (card.fat / "presets.new").exists()


def test_an_absent_export_service_is_reported(card):
    assert "did not answer" in card.boot().save().choose("Export to card").step().message


@pytest.mark.parametrize("sent", [b"", b"0000000\n", b"0000010\nshort", b"many\nbytes"])
def test_a_request_cut_short_touches_nothing(card, sent):
    assert card.run_script(input=sent, capture_output=True).stdout == b"incomplete\n"
    assert not (card.folder / "mounts").exists()


@pytest.mark.parametrize(("step", "survivor"), [(1, "old"), (2, "old"), (3, "new")])
def test_the_file_is_whole_wherever_the_export_is_cut_off(card, step, survivor):
    card.file.write_text("old")
    counter = card.folder / "syncs"
    with_stand_ins(card.folder, sync=f'echo >>{counter}; [ "$(wc -l <{counter})" -ne {step} ] || kill -9 $PPID')
    assert card.run_script(input=b"0000003\nnew", capture_output=True).returncode == -9
    assert card.file.read_text() == survivor
    assert card.run_script(input=b"0000005\nnewer", capture_output=True).stdout.startswith(b"ok presets-")
    assert card.file.read_text() == "newer"


def test_the_real_pedal_imports_at_boot(tmp_path):
    pytest.importorskip("alsaaudio", reason="install the pedal extra")
    (tmp_path / "presets.toml").write_text(FILE)
    (tmp_path / "outcome").write_text("remade\n")
    image = {"BACKUP_FILE": "presets.toml", "EXPORT_SOCKET": "s", "DATA_OUTCOME": "outcome"}
    environment = {f"STOMPTUNE_{variable}": str(tmp_path / name) for variable, name in image.items()}
    with contextlib.closing(Pedal(tmp_path, alsa_environment(tmp_path, "") | environment)) as pedal:
        pedal.wait_for_log("Imported presets.toml")
    assert "erased and remade" in pedal.log
    assert open_store(tmp_path / "state").presets[19].name == "from the file"
