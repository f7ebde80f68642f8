"""Press Ctrl-C on a command, which runs in a console or session of its own for that."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from pathlib import Path


def interrupt(command, once_there, cwd):
    """Run a command until a file matches a pattern. Return the exit status and what it printed."""
    done = subprocess.run(
        [sys.executable, __file__, once_there, *command],
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),  # a new console, but hidden
    )
    return done.returncode, done.stdout


def _run_and_interrupt(once_there, *command):
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)  # it may be inherited as off
        key = signal.CTRL_C_EVENT
    else:
        os.setsid()
        key = signal.SIGINT
    signal.signal(signal.SIGINT, lambda *_: None)
    run = subprocess.Popen(command, stdout=sys.stdout, stderr=sys.stderr)
    while run.poll() is None and not any(Path().glob(once_there)):
        time.sleep(0.05)
    os.kill(0, key)  # 0 is all that share this console or session
    sys.exit(run.wait())


if __name__ == "__main__":
    _run_and_interrupt(*sys.argv[1:])
