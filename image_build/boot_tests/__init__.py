"""Tests that boot a built system in QEMU. docs/contributor/boot-tests.md describes them."""
