"""The ``r2dt`` command: parse, run, and turn failures into one message and a status."""

import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from r2dt.errors import BuildError, InputError
from r2dt_tools.cli.parser import build_parser

BOOK_EXTRA = (
    'install the book extra: pip install ".[book]" in a clone of r2dt, '
    'or pip install "r2dt[book] @ URL" with the wheel or git URL that you installed from'
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 on success, 1 for a failed build and 2 for bad input."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            # A file or a pipe gets UTF-8, as with --out. A terminal shows what its code page can.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    flags = build_parser().parse_args(argv)
    command, home = vars(flags).pop("command"), vars(flags).pop("home")

    # A termination unwinds like Ctrl-C, which removes partial files.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if "figure" in flags and flags.style is not None and not flags.figure:
            raise InputError("--style is for a figure; add --figure FILE")
        with warnings.catch_warnings():
            warnings.showwarning = lambda said, *_, **__: print(f"warning: {said}", file=sys.stderr)
            # Imported late, so that --help answers at once.
            getattr(import_module(f"r2dt_tools.cli.{home}"), f"run_{command}")(flags)
        return 0
    except ModuleNotFoundError as error:
        message, status = f"this needs {error.name}; {BOOK_EXTRA}", 2
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError) as error:
        message, status = str(error), 2
    except BuildError as error:
        message, status = str(error), 1
    except KeyboardInterrupt:
        message, status = "interrupted; earlier results are as they were", 130
    finally:
        signal.signal(signal.SIGTERM, previous)
    print(f"r2dt {command}: {message}", file=sys.stderr)
    return status
