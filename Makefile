# Every target does its own set-up, system packages included, and reuses .venv.
RUN := .venv/bin/python -m
OUT ?= screenshot.png
SET_UPS := set-up-plain set-up-sim set-up-dev set-up-bench set-up-image set-up-image-test

.PHONY: help demo sim screenshot docs test test-versions lint bench image image-test $(SET_UPS)
.NOTPARALLEL:

help:
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/make \1	\2/p' Makefile

demo: set-up-plain ## correct, harmonise and finish a synthesised singer; writes demo/
	$(RUN) stomptune.offline.demo demo

sim: set-up-sim ## play the pedal in a window
	$(RUN) stomptune sim

screenshot: set-up-sim ## draw the simulator to OUT=x.png; needs no screen
	$(RUN) tools.screenshot "$(OUT)"

docs: set-up-dev ## rewrite the manual's generated pages and pictures
	$(RUN) tools

test: lint ## run the linters, the type checker and the tests
	$(RUN) pytest -n auto

test-versions: set-up-dev ## run the tests on the lowest declared versions and on the image's; ONLY=lowest or image
	$(RUN) scripts.other_versions $(ONLY)

lint: set-up-dev ## run only the linters and the type checker
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	.venv/bin/lint-imports --no-cache --no-logo
	scripts/check-shell

bench: set-up-dev set-up-bench ## measure sound, speed and memory, and rewrite the tables in docs/
	$(RUN) benchmarks --write

image: set-up-image ## build the SD card image into dist/; needs root
	$(RUN) image_build

image-test: set-up-image-test image ## boot the image under emulation; ONLY=NAME picks tests
	$(RUN) image_build --arch amd64
	$(RUN) image_build.boot_tests $(ONLY)

$(SET_UPS): set-up-%:
	@scripts/set-up $*
