"""``python runner.py …`` is the ``jamnet`` command, straight from this folder."""

import importlib.util
import sys

NEEDED = ("attrs", "networkx", "numpy", "trio", "rich", "matplotlib", "tomli_w", "loky", "filelock")

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("jamnet needs Python 3.11 or newer, and this is " + sys.version.split()[0])
    if missing := [name for name in NEEDED if not importlib.util.find_spec(name)]:
        sys.exit(
            f"jamnet's dependencies are not installed ({', '.join(missing)}). In this folder, run\n"
            "  python3 -m venv .venv && . .venv/bin/activate && pip install .\n"
            "If you did that before, only `. .venv/bin/activate` is needed."
        )
    try:
        from jamnet.cli.main import main
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        sys.exit(130)
    sys.exit(main())
