"""Run a command, and turn its ending into an exit code."""

import errno
import os
import sys
from collections.abc import Sequence

from lifecast.cli.flags import BAD_INPUT, INTERRUPTED, PIPE_CLOSED, parser
from lifecast.cli.wording import for_command
from lifecast.errors import InputError

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):  # a column's name may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        from lifecast.cli import commands

        code: int = getattr(commands, options.command)(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"lifecast: {for_command(error.message, options.command)}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        resuming = " The same command resumes it." if options.command == "study" else ""
        print(f"lifecast: interrupted.{resuming}", file=sys.stderr)
        return INTERRUPTED
    except OSError as error:
        if error.errno not in _CLOSED_PIPE:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
        return PIPE_CLOSED
    return code
