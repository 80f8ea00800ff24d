"""Builds the SD card image, or the x86-64 disk that the boot tests use."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence

from image_build import host, pins_update, recipe, release
from image_build.errors import BuildError
from image_build.layout import ARCHITECTURES, BUILD, DIST, PI, Architecture
from image_build.stages import Stages


def parse_arguments(words: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m image_build", description=__doc__, allow_abbrev=False)
    parser.add_argument("--arch", choices=ARCHITECTURES, default=PI.name, help="default: %(default)s, the Pi's")
    parser.add_argument("--mirror", metavar="URL", help="a Debian mirror (default: the one this computer uses)")
    parser.add_argument("--update-pins", action="store_true", help="first pin the newest version of every package")
    parser.add_argument("--raw", action="store_true", help="stop before compressing")
    return parser.parse_args(words)


def build(architecture: Architecture, mirror: str | None, update_pins: bool, raw: bool) -> None:
    host.check_host(architecture)
    mirror = mirror or host.debian_mirror()
    stages = Stages(BUILD / "stages" / architecture.name)
    with stages.locked():
        if update_pins:
            host.check_space(stages.folder, recipe.FIRST_BUILD_GB)
            pins_update.update_python_pins()
            pins_update.update_debian_pins(stages, architecture, mirror)
        built = recipe.build_disk(stages, architecture, mirror)
        if raw or architecture != PI:
            print(f"Built {built / 'disk.img'}")
        else:
            image = release.publish(recipe.build_release(stages, built), DIST)
            print(f"Built {image} ({image.stat().st_size / 1e6:.0f} MB)")


def main(words: Sequence[str] | None = None) -> int:
    arguments = parse_arguments(words)
    try:
        build(ARCHITECTURES[arguments.arch], arguments.mirror, arguments.update_pins, arguments.raw)
    except (BuildError, OSError) as error:
        print(f"image build: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("image build: stopped; the finished stages are kept", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    os.umask(0o022)  # the pedal's user must be able to read what the build writes
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)  # unwinds, so that the unfinished stage is removed
    sys.exit(main())
