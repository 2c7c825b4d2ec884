"""Run a command, and turn its ending into an exit code."""

import os
import sys
from collections.abc import Sequence

from lifecast.cli.flags import parser
from lifecast.cli.wording import for_command
from lifecast.errors import InputError

BAD_INPUT, FAILED_CHECK, INTERRUPTED, PIPE_CLOSED = 2, 3, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):  # a column's name may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        from lifecast.cli import commands

        passed = getattr(commands, options.command)(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"lifecast: {for_command(error.message, options.command)}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        resuming = " The same command resumes it." if options.command == "study" else ""
        print(f"lifecast: interrupted.{resuming}", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
        return PIPE_CLOSED
    return 0 if passed else FAILED_CHECK
