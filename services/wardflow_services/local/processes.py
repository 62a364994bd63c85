"""Child processes that end with their parent, and the ports that they listen on."""

import socket
import subprocess
import sys
from collections.abc import Mapping, Sequence
from typing import IO

from wardflow_services.settings import LOOPBACK

# Asks Linux for a SIGTERM when the parent dies (PR_SET_PDEATHSIG), and then becomes the command.
TIE_TO_PARENT = "import ctypes, os, sys; ctypes.CDLL(None).prctl(1, 15); os.execvp(sys.argv[1], sys.argv[1:])"


def spawn(
    command: Sequence[str], *, environment: Mapping[str, str] | None = None, output: IO[bytes] | None = None
) -> subprocess.Popen[bytes]:
    """Start a child out of reach of the terminal's Ctrl-C, so that the parent chooses the order of stopping."""
    if sys.platform == "linux":
        command = [sys.executable, "-I", "-S", "-c", TIE_TO_PARENT, *command]
    return subprocess.Popen(
        command, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
    )


def stop(*children: subprocess.Popen[bytes], patience: float = 15) -> None:
    for child in children:
        child.terminate()
    for child in children:
        try:
            child.wait(patience)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def is_free(port: int, host: str = LOOPBACK) -> bool:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, OverflowError):
        return False
    return True


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as listener:
        return int(listener.getsockname()[1])
