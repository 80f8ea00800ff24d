"""Tests that boot a built system in QEMU. docs/image-tests.md describes them."""
