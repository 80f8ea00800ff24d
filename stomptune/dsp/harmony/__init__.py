"""The harmony voices: their notes, their sound and their mix."""
