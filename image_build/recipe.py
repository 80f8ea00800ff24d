"""The stages in order, and what each is made from."""

from pathlib import Path

from image_build import application, boot_files, debian_base, host_traces, release, runtime
from image_build.commands import copy_tree
from image_build.disk import write_disk
from image_build.errors import BuildError
from image_build.host import check_space
from image_build.layout import BUILD, PACKAGE, Architecture
from image_build.stages import Stages, point

FIRST_BUILD_GB = 5
REBUILD_GB = 2.5
_KEPT_DISKS = 3  # a test may still be running on the last one


def build_disk(stages: Stages, architecture: Architecture, mirror: str) -> Path:
    base_inputs = debian_base.inputs(architecture)
    check_space(stages.folder, REBUILD_GB if stages.path("base", base_inputs).exists() else FIRST_BUILD_GB)
    pins = debian_base.pinned_versions(architecture)
    base = stages.get("base", base_inputs, lambda root: debian_base.bootstrap(root, architecture, mirror, pins))
    point(BUILD / f"{architecture.name}-base", base)
    for departure in debian_base.departures(debian_base.installed_versions(base), pins):
        print(f"Warning: the mirror lacks a pinned version, so the image has {departure}")

    libraries = stages.get(
        "runtime", [base.name, *runtime.INPUTS], lambda root: runtime.make_runtime(root, base, architecture)
    )

    def assemble(folder: Path) -> None:
        root = folder / "root"
        copy_tree(libraries, root)
        application.install_package(root)
        application.install_units(root, architecture)
        engine_inputs = [libraries.name, *application.engine_inputs(root)]
        cache = stages.get("engine", engine_inputs, lambda cache: application.compile_engine(cache, root, architecture))
        application.install_engine(root, cache)
        _finish(folder, architecture, mirror)

    own_sources = [*sorted(PACKAGE.glob("*.*")), PACKAGE / "scripts"]
    disk_inputs: list[str | Path] = [libraries.name, *application.WHEEL_SOURCES, application.UNITS, *own_sources]
    built = stages.get("disk", disk_inputs, assemble, keep=_KEPT_DISKS)
    point(BUILD / architecture.name, built)
    return built


def build_release(stages: Stages, built: Path) -> Path:
    return stages.get("release", [built.name], lambda folder: release.make_release(folder, built))


def _finish(folder: Path, architecture: Architecture, mirror: str) -> None:
    root, boot, disk = folder / "root", folder / "boot", folder / "disk.img"
    boot_files.write_boot_files(boot, root, architecture)
    boot_files.drop_unused_copies(root)
    host_traces.scrub(root)
    write_disk(disk, boot, root)
    traces = host_traces.traces_of_this_host(mirror)
    if faults := [*host_traces.faults_in_root(root, traces), *host_traces.faults_in_disk(disk, traces)]:
        raise BuildError(f"the image is not fit to hand out: {'; '.join(faults)}")
    for name in ("vmlinuz", "initrd.img", "cmdline.txt"):  # QEMU takes these from outside the disk
        (folder / name).hardlink_to(boot / name)
