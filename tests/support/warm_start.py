"""Run Snakemake in a new process that has its libraries already imported.

Importing them takes two thirds of a dry run, and the tests start Snakemake a hundred times. So one
server imports them, and forks for each run. It imports nothing of riskprice, so each run still
loads the source that its PYTHONPATH names. multiprocessing's fork server will not do, because its
children end without calling their exit handlers.
"""

import json
import os
import runpy
import subprocess
import sys
import tempfile
from functools import cache
from importlib import import_module
from pathlib import Path

LIBRARIES = ["snakemake.cli", "snakemake.workflow", "pulp", "pandas", "pydantic.main", "psutil"]


def run_snakemake(arguments, cwd, env=None):
    """Return the exit status, and what was printed on both streams."""
    arguments = list(map(str, arguments))
    env = dict(env or os.environ)
    if sys.platform != "linux":  # Windows cannot fork, and on macOS it is not safe
        command = [sys.executable, "-m", "snakemake", *arguments]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        done = subprocess.run(command, cwd=cwd, env=env, encoding="utf-8", **streams)
        return done.returncode, done.stdout
    with tempfile.TemporaryDirectory() as folder:
        printed = Path(folder, "printed.txt")
        server = _server()
        print(json.dumps([arguments, str(cwd), env, str(printed)]), file=server.stdin, flush=True)
        return int(server.stdout.readline()), printed.read_text(encoding="utf-8")


@cache
def _server():
    """It ends when this process does, since its input then closes."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-P", __file__], encoding="utf-8", **pipes)


def _serve():
    for library in LIBRARIES:
        import_module(library)
    for request in sys.stdin:
        child = os.fork()
        if child == 0:
            _become_snakemake(*json.loads(request))
            return
        _, wait_status = os.waitpid(child, 0)
        print(os.waitstatus_to_exitcode(wait_status), flush=True)


def _become_snakemake(arguments, cwd, env, printed):
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.path[:0] = filter(None, env.get("PYTHONPATH", "").split(os.pathsep))
    with Path(os.devnull).open("rb") as nothing, Path(printed).open("wb") as file:
        os.dup2(nothing.fileno(), 0)
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    sys.argv = ["snakemake", *arguments]
    runpy.run_module("snakemake", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _serve()
