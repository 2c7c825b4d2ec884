"""`python -m lifecast` is the `lifecast` command."""

from lifecast.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
