"""Run the riskprice command in the test's own process, which saves a second of imports."""

from click.testing import CliRunner

from riskprice.messages import LOG
from riskprice.run.command import main


def invoke(line, status=0):
    """Run a command line, as text or as a list of words. The result has `stdout` and `stderr`."""
    words = line.split() if isinstance(line, str) else line
    before = LOG.handlers, LOG.level, LOG.propagate
    try:
        done = CliRunner().invoke(main, words, catch_exceptions=False)
    finally:
        LOG.handlers, LOG.propagate = before[0], before[2]
        LOG.setLevel(before[1])
    assert done.exit_code == status, done.stderr
    return done
