import sys

from wardflow.errors import InputError


def require_posix(command: str) -> None:
    """The services are stopped, and stop each other, with signals that Windows lacks."""
    if sys.platform == "win32":
        raise InputError(
            f"`wardflow {command}` needs Linux or macOS. On Windows, run it in WSL or with Docker Compose."
        )
