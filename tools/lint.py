"""Check style and types: `python -m tools.lint`.

ruff reads the chapters' cells in their snapshots, which the tests keep equal to the pages.
"""

import subprocess
import sys

from tools import pages

CHECKS = [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"]]

if __name__ == "__main__":
    codes = [subprocess.call([sys.executable, "-m", *check], cwd=pages.ROOT) for check in CHECKS]
    raise SystemExit(any(codes))
