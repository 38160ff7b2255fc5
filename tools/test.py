"""Run every test on two cores: `python -m tools.test [options for pytest]`."""

import os
import subprocess
import sys

from tools import pages

if __name__ == "__main__":
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # The cells of a snapshot share a kernel, so they must go to one worker.
    command = [sys.executable, "-m", "pytest", "-n", "2", "--dist", "loadscope", *sys.argv[1:]]
    raise SystemExit(subprocess.call(command, cwd=pages.ROOT))
