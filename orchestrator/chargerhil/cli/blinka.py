"""`chargerhil blinka`."""

import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chargerhil.errors import FileError, UsageError
from chargerhil.files.text import printable


def blinka(
    file: Annotated[Path, Argument(help="A bench file with this board's pin names.")],
    port: Annotated[
        int | None, Option(min=0, max=65535, help="The loopback TCP port. By default, a free one.")
    ] = None,
    serial: Annotated[
        str | None, Option(metavar="PORT", help="Meet the host on this serial port, not on TCP.")
    ] = None,
    calibration: Annotated[
        Path | None, Option(metavar="FILE", help="Where it is kept. By default, beside the bench file.")
    ] = None,
) -> None:
    """Be the board: run its firmware on a Raspberry Pi's pins, or a USB bridge's.

    The first line printed is the URL or port to give as --bench.

    \b
    Example:
      chargerhil blinka pi.yaml --port 7002 &
      chargerhil doctor --bench socket://127.0.0.1:7002
    """
    from chargerhil.bench.serve.blinka import BlinkaBoard, SerialEndpoint
    from chargerhil.bench.serve.endpoints import TcpPort
    from chargerhil.files.bench import load_bench_file
    from chargerhil_device.blinka import NVM_BYTES

    if serial and port is not None:
        raise UsageError("--port and --serial both say where the host is; give one")
    bench = load_bench_file(file)
    if not bench.lists_channels:
        raise FileError(file, None, "it lists no channels; add `buses`, `dacs`, `adcs` and `pins`")
    calibration = calibration or file.with_suffix(".calibration")
    if calibration.exists() and not (calibration.is_file() and calibration.stat().st_size == NVM_BYTES):
        raise FileError(calibration, None, "this is no calibration file; give another --calibration")
    link = SerialEndpoint(serial) if serial else TcpPort("127.0.0.1", port or 0)
    for name in ("SIGTERM", "SIGHUP", "SIGQUIT"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        board = BlinkaBoard(bench, link, calibration)
        print(printable(link.address), flush=True)
        print(
            f"{board.emulator.hardware.platform}, with a tick of {board.emulator.tick_ms} ms", file=sys.stderr
        )
        board.serve_forever()
