"""The `chargerhil` command. Its modules import their work late, so that it starts fast.

It may import `api`, `rack` and everything below them.
"""

import os
import sys
from importlib import import_module

import typer

from chargerhil.errors import ChargerHilError
from chargerhil.files.text import printable
from chargerhil_device import VERSION

# Command name -> "module:function". A function's docstring is its help, and ends with an example.
COMMANDS: dict[str, str] = {
    "run": "run:run",
    "demo": "demo:demo",
    "faults": "faults:faults",
    "explore": "explore:explore",
    "init": "init:init",
    "report": "report:report",
    "check": "check:check",
    "chips": "chips:chips",
    "serve": "serve:serve",
    "rack": "rack:rack",
    "deploy": "deploy:deploy",
    "doctor": "board:doctor",
    "calibrate": "board:calibrate",
    "shell": "shell:shell",
    "blinka": "blinka:blinka",
    "record": "record:record",
    "import": "recordings:import_",
    "export": "recordings:export",
    "compare": "recordings:compare",
    "fit": "recordings:fit",
    "header": "header:header",
    "schema": "schema:schema",
}

_HELP = """Test battery firmware against an emulated charger IC and cell.

Exit status: 0 all passed, 1 an expectation failed, 2 a bad file or call, 3 a bench failed.

\b
Example:
  chargerhil demo
"""


def build_app(names: list[str]) -> typer.Typer:
    """The application, with the named commands."""
    app = typer.Typer(
        help=_HELP,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        no_args_is_help=True,
        # An unused --help before a command makes typer import pydantic, which doubles the time to answer.
        add_help_option=len(names) > 1,
    )
    app.callback()(_options)
    for name in names:
        module, attribute = COMMANDS[name].split(":")
        command = getattr(import_module(f"{__name__}.{module}"), attribute)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"chargerhil {VERSION}")
        raise typer.Exit


def _options(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Print the version."),
) -> None:
    """Options that come before a command."""


def _prepare_streams() -> None:
    """Windows gives a pipe its old code page, which has no Ω, and its console needs colour switched on."""
    is_windows = sys.platform == "win32"
    encoding = "utf-8" if is_windows and "PYTHONIOENCODING" not in os.environ else None
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding=encoding, errors="backslashreplace")  # type: ignore[union-attr]
    if is_windows:
        import_module("colorama").just_fix_windows_console()


def main() -> None:
    """Run the command line, and turn our errors into a message and an exit status."""
    _prepare_streams()
    named = [name for name in sys.argv[1:2] if name in COMMANDS]
    try:
        build_app(named or list(COMMANDS))(prog_name="chargerhil")
    except ChargerHilError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        sys.exit(error.exit_status)
