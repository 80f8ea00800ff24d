"""How a boot test reports."""


class Failure(Exception):
    """A boot test cannot go on. The message says what was expected and what happened."""


def check(holds: object, claim: str, evidence: object = "") -> None:
    """Prints the claim if it holds, and ends the test with the evidence if not."""
    if not holds:
        raise Failure(f"not so: {claim}\n{evidence}".rstrip())
    print(f"ok: {claim}", flush=True)
