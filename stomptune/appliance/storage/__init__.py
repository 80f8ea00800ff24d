"""Saving and loading: the store on flash, preset files and the backup."""
