# Every target does its own set-up, system packages included, and reuses .venv.
RUN := .venv/bin/python -m
OUT ?= screenshot.png

.PHONY: help demo sim screenshot test lint bench set-up-plain set-up-sim set-up-dev
.NOTPARALLEL:

help:
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/make \1	\2/p' Makefile

demo: set-up-plain ## correct a synthesised singer; writes demo/
	$(RUN) stomptune.offline.demo demo

sim: set-up-sim ## play the pedal in a window
	$(RUN) stomptune sim

screenshot: set-up-sim ## draw the simulator to OUT=x.png; needs no screen
	$(RUN) stomptune.simulator.screenshot "$(OUT)"

test: lint ## run the linter, the type checker and the tests
	$(RUN) pytest -n auto

lint: set-up-dev ## run only the linter and the type checker
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

bench: set-up-dev ## measure speed, start-up time and memory
	$(RUN) benchmarks

set-up-plain set-up-sim set-up-dev: set-up-%:
	@scripts/set-up $*
