"""A labgrid driver, for pytest suites that already get their targets from labgrid."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import attr
from labgrid import target_factory
from labgrid.driver import Driver
from labgrid.resource import NetworkSerialPort, SerialPort
from labgrid.step import step

from chargerhil.api import Emulation, emulate
from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchError, UsageError
from chargerhil.rack.places.ports import port_url
from chargerhil.results.model import RunResult
from chargerhil.results.terminal import describe_result
from chargerhil.run.collect import corner_names, make_jobs
from chargerhil.run.job import run_job
from chargerhil.scenario.case import load_case, load_product

_SERIAL_PORTS = {"SerialPort", "NetworkSerialPort"}


@target_factory.reg_driver
@attr.s(eq=False)
class ChargerHilDriver(Driver):  # type: ignore[misc]
    """Runs scenarios on the emulator at `port`. `console` names the resource of the product's console."""

    bindings = {"port": _SERIAL_PORTS}

    product: str | None = attr.ib(default=None)
    console: str | None = attr.ib(default=None)

    def on_activate(self) -> None:
        """Own the board, until the driver is deactivated."""
        self._bench = RealBench(port_url(self.port), name=self.target.name)
        if self.console:
            self._bench.console_port = port_url(self._console_resource())
        self._bench.connect()

    def on_deactivate(self) -> None:
        """Give the board up."""
        self._bench.close()

    @Driver.check_active  # type: ignore[untyped-decorator]
    @step(args=["scenario"])  # type: ignore[untyped-decorator]
    def run(
        self, scenario: Path | str, *, corner: str = "typ", seed: int = 0, out: Path | str | None = None
    ) -> RunResult:
        """Run a scenario file. The firmware's failure is an AssertionError, and the bench's a BenchError."""
        __tracebackhide__ = True
        product = self._product_path()
        case = load_case(Path(scenario), load_product(product) if product else None)
        if len(corners := corner_names(corner)) > 1:
            raise UsageError("this runs one corner; parametrize the test over typ, min and max")
        result = run_job(make_jobs([case], corners, seed)[0], self._bench, Path(out) if out else None)
        if result.verdict == "fail":
            raise AssertionError(describe_result(result))
        if result.verdict == "error":
            raise BenchError(describe_result(result))
        return result

    @Driver.check_active  # type: ignore[untyped-decorator]
    def emulate(self, **options: Any) -> AbstractContextManager[Emulation]:
        """`chargerhil.emulate` on this board, with the driver's product."""
        return emulate(self._product_path(), bench=self._bench, **options)

    def _product_path(self) -> Path | None:
        env = self.target.env
        path = env.config.resolve_path(self.product) if env and self.product else self.product
        return Path(path) if path else None

    def _console_resource(self) -> Any:
        for resource in self.target.resources:
            if resource.name == self.console and isinstance(resource, SerialPort | NetworkSerialPort):
                self.target.await_resources([resource])
                return resource
        raise UsageError(f"{self.target.name} has no serial port named '{self.console}'; correct `console`")
