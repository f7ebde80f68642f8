"""Run Snakemake or the riskprice command in a new process that has its libraries already imported.

Importing them takes most of a short run, and the tests start some two hundred. So one server
imports them, and forks for each run. It imports nothing of riskprice, so each run still loads the
source that its PYTHONPATH names. multiprocessing's fork server will not do, because its children
end without calling their exit handlers.

The command's Snakemake and its first two workers are spared their start too.
The tests of the package, of workers, of clusters and of other systems start real processes.
"""

import atexit
import gc
import json
import os
import runpy
import subprocess
import sys
import tempfile
from functools import cache
from importlib import import_module
from io import BytesIO
from pathlib import Path
from types import SimpleNamespace

# With this variable set, figures are built but their files are blank, which halves a short run.
BLANK_PICTURES = "_TESTS_BLANK_PICTURES"
LIBRARIES = [
    *("snakemake.cli", "snakemake.workflow", "snakemake.api", "pulp", "pydantic.main", "psutil"),
    *("pandas", "pyarrow.parquet", "scipy.sparse", "scipy.special", "jinja2"),
    *("yaml", "yte", "requests", "smart_open", "docutils.core", "matplotlib.backends.backend_pdf"),
    *("docx", "matplotlib.figure", "matplotlib.backends.backend_agg", "scipy.optimize"),
    *("pyarrow.dataset", "pyarrow.csv", "click", "msgspec", "snakemake.report"),
]


def run_module(module, arguments, cwd=None, env=None, stderr=subprocess.PIPE):
    """Do as `subprocess.run` does for ``python -m MODULE``, capturing the output as text."""
    arguments = list(map(str, arguments))
    env = dict(env or os.environ)
    if sys.platform != "linux":  # Windows cannot fork, and on macOS it is not safe
        command = [sys.executable, "-m", module, *arguments]
        streams = {"stdout": subprocess.PIPE, "stderr": stderr}
        return subprocess.run(command, cwd=cwd, env=env, encoding="utf-8", **streams)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out.txt")
        errors = out if stderr == subprocess.STDOUT else Path(folder, "errors.txt")
        request = [module, arguments, str(cwd or Path.cwd()), env, str(out), str(errors)]
        print(json.dumps(request), file=_server().stdin, flush=True)
        status = int(_server().stdout.readline())
        printed = [file.read_text(encoding="utf-8") for file in (out, errors)]
    return subprocess.CompletedProcess([module, *arguments], status, *printed)


def run_snakemake(arguments, cwd, env=None):
    """Return the exit status, and what was printed on both streams."""
    done = run_module("snakemake", arguments, cwd, env, stderr=subprocess.STDOUT)
    return done.returncode, done.stdout


@cache
def _server():
    """It ends when this process does, since its input then closes."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    env = os.environ | {"OMP_NUM_THREADS": "1"}  # as a worker has it
    return subprocess.Popen([sys.executable, "-P", __file__], encoding="utf-8", env=env, **pipes)


def _serve():
    ending = SimpleNamespace(status=1)  # as after an uncaught exception
    atexit.register(_leave_quickly, ending)  # the first handler runs last
    gc.set_threshold(100_000, 10, 10)  # as a worker has it
    for library in LIBRARIES:
        import_module(library)
    gc.freeze()
    for request in sys.stdin:
        child = os.fork()
        if child == 0:
            ending.status = _become(*json.loads(request))
            return
        _, wait_status = os.waitpid(child, 0)
        print(os.waitstatus_to_exitcode(wait_status), flush=True)


def _leave_quickly(ending):
    """End without taking the libraries apart, which is a fifth of a short run."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(ending.status)


def _become(module, arguments, cwd, env, out, errors):
    """Do the requested run in this process, and return its exit status."""
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.path[:0] = filter(None, env.get("PYTHONPATH", "").split(os.pathsep))
    for descriptor, (path, mode) in enumerate([(os.devnull, "rb"), (out, "ab"), (errors, "ab")]):
        with Path(path).open(mode) as file:
            os.dup2(file.fileno(), descriptor)
    _spare_further_starts()
    try:
        _run_as_main(module, arguments)
    except SystemExit as end:
        if isinstance(end.code, str):
            raise
        return end.code or 0
    return 0


def _spare_further_starts():
    """Run the command's Snakemake in this process, and give it forked workers at first."""
    spare = []
    for _ in range(2):  # now, before there are threads
        spare.append(_ForkedWorker(siblings=spare))
    from riskprice.run.command import project
    from riskprice.run.workflow import workers

    start_new_worker = workers._start_worker
    workers._start_worker = lambda: spare.pop().start() if spare else start_new_worker()
    project._call_snakemake = lambda command: _run_as_main("snakemake", command[3:])


class _ForkedWorker:
    """A process that becomes a worker once it is started, with what is needed of `Popen`."""

    def __init__(self, siblings):
        (orders, to_worker), (from_worker, replies) = os.pipe(), os.pipe()
        self._id = os.fork()
        if self._id == 0:
            os.close(to_worker)
            for sibling in siblings:  # a sibling ends once all copies of this pipe are closed
                sibling.stdin.close()
            os.dup2(orders, 0)
            os.dup2(replies, 1)
            self._await_start()
        os.close(orders)
        os.close(replies)
        self.stdin, self.stdout = os.fdopen(to_worker, "wb"), os.fdopen(from_worker, "rb")

    def _await_start(self):
        with os.fdopen(os.dup(0), "rb", buffering=0) as unbuffered:  # which leaves the orders there
            folder = unbuffered.readline().rstrip(b"\n")
        if folder:
            os.chdir(folder)
            if os.environ.get(BLANK_PICTURES):
                _leave_pictures_blank()
            _run_as_main("riskprice.run.workflow.worker_process", [])
        os._exit(0)

    def start(self):
        self.stdin.write(bytes(Path.cwd()) + b"\n")
        self.stdin.flush()
        return self

    def wait(self):
        return os.waitstatus_to_exitcode(os.waitpid(self._id, 0)[1])

    def communicate(self):
        self.stdin.close()
        self.wait()


def _leave_pictures_blank():
    from PIL import Image

    from riskprice.exhibits.drawing import rendering

    def save_blank(figure, title, forms, dpi):
        Image.new("RGB", (1, 1)).save(file := BytesIO(), "png", dpi=(dpi, dpi))
        return dict.fromkeys(["png", *forms], file.getvalue())

    rendering.save_images = save_blank


def _run_as_main(module, arguments):
    sys.argv = [module, *arguments]
    runpy.run_module(module, run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _serve()
