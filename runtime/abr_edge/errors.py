"""The one error that users are expected to see."""

import importlib.util


class InputError(ValueError):
    """Something the user supplied or must install is wrong. The text says what, and the remedy."""


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Call it before the slow work."""
    if missing := [module for module in modules if not importlib.util.find_spec(module)]:
        raise InputError(
            f"{purpose} needs {', '.join(missing)}; install abr-edge with its `{extra}` extra: "
            f'run `pip install ".[{extra}]"` in the folder of its source'
        )
