"""`chargerhil serve` in another process, and a bare console."""

import os
import subprocess
from contextlib import contextmanager
from types import SimpleNamespace

from tests.support.cli import COMMAND


@contextmanager
def plain_console():
    """A pty: the host opens `port`, and the test is the product at `descriptor`."""
    import tty

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    yield SimpleNamespace(port=os.ttyname(theirs), descriptor=ours)
    os.close(ours)
    os.close(theirs)


@contextmanager
def served(*arguments):
    """The process, with the board's `address` and, given --product, the `console` address."""
    process = subprocess.Popen([*COMMAND, "serve", *map(str, arguments)], stdout=subprocess.PIPE, text=True)
    try:
        process.address = process.stdout.readline().strip()
        assert process.address, "the server did not start"
        process.console = process.stdout.readline().strip() if "--product" in arguments else None
        process.repl = process.stdout.readline().strip() if "--usb" in arguments else None
        yield process
    finally:
        process.kill()
        process.wait(10)
        process.stdout.close()
