"""`chargerhil serve`."""

import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

from chargerhil.errors import UsageError


def serve(
    port: Annotated[
        int | None, Option(min=0, max=65535, help="Listen on TCP, not on a pty. 0 picks a free port.")
    ] = None,
    host: Annotated[
        str, Option(help="The address to listen on. The link has no authentication.")
    ] = "127.0.0.1",
    bench: Annotated[
        Path | None, Option(metavar="FILE", help="Take channels and limits from a bench file.")
    ] = None,
    product: Annotated[
        Path | None, Option(metavar="FILE", help="Put this simulated product on the board.")
    ] = None,
    usb: Annotated[
        str | None,
        Option(
            metavar="TIME", help="Act as USB does: the product's console appears this long after each start."
        ),
    ] = None,
) -> None:
    """Offer a virtual board in real time.

    The first line printed is its port or URL. With --product, the second is that of the product's console.
    With --usb, the last is the board's own console, where Ctrl-C stops it and Ctrl-D starts it.

    \b
    Example:
      chargerhil serve --port 7002 &
      chargerhil run charge.yaml --bench socket://127.0.0.1:7002
    """
    from chargerhil.bench.serve.endpoints import Endpoint, Pty, TcpPort
    from chargerhil.bench.serve.server import Server
    from chargerhil.bench.serve.usb import UsbBoard, UsbConsole
    from chargerhil.files.bench import BenchFile, load_bench_file
    from chargerhil.files.quantities import SECOND
    from chargerhil.files.schema import bounded
    from chargerhil.scenario.case import load_product

    file = load_bench_file(bench) if bench else BenchFile.model_validate({})
    simulated = load_product(product).file if product else None
    if simulated and (simulated.firmware is None or simulated.firmware.type == "serial"):
        raise UsageError(f"{product} has no firmware to simulate; give one whose type is not serial")
    link: Endpoint
    console: Endpoint | None
    if usb is None:
        link = Pty() if port is None else TcpPort(host, port)
        console = None if simulated is None else Pty() if port is None else TcpPort(host, 0)
    elif port is not None:
        raise UsageError("--usb needs pseudo-terminals; leave out --port")
    else:
        try:
            link, console = UsbBoard(), UsbConsole(bounded(usb, SECOND, 0, 60)) if simulated else None
        except ValueError as error:
            raise UsageError(f"--usb: {error}") from None
    server = Server(file, link, simulated, console)
    if bench:
        described = _bytes_of(bench)
        server.virtual.emulator.is_outdated = lambda: _bytes_of(bench) != described
    endpoints = (link, console, link.console if isinstance(link, UsbBoard) else None)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        print("\n".join(endpoint.address for endpoint in endpoints if endpoint), flush=True)
        server.serve_forever()


def _bytes_of(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""
