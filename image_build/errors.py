"""The one kind of failure that the build reports in plain words."""


class BuildError(Exception):
    """Its message names the cause and, where there is one, the cure."""
