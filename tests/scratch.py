"""Copies of the project and bare Python environments, for the tests of the tools."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tools import pages, site_check

PUBLISHING = ["GITHUB_SERVER_URL", "GITHUB_REPOSITORY", "BOOK_SITE_URL", "BOOK_NOTEBOOK_BRANCH"]


def copy(names, folder):
    for name in names:
        source = pages.ROOT / name
        if source.is_dir():
            shutil.copytree(source, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(source, folder / name)
    return folder


def package(folder):
    return copy(["lib", "LICENSES", "LICENSE", "README.md", "pyproject.toml", ".gitignore"], folder)


def sample_project(folder):
    """The real tools and configuration round a small made-up book."""
    shutil.copytree(pages.ROOT / "tests" / "sample_book", folder, dirs_exist_ok=True)
    return copy(["tools", "_config.yml", "book/_static"], package(folder))


def run(*command, cwd, succeeds=True, **variables):
    """Run a command with no publishing environment but the one given, and return what it said."""
    kept = {k: v for k, v in os.environ.items() if k not in [*PUBLISHING, "PYTHONPATH"]}
    done = subprocess.run(
        command, cwd=cwd, env=kept | variables, capture_output=True, text=True, errors="replace"
    )
    said = done.stdout + done.stderr
    assert (done.returncode == 0) == succeeds, said[-4000:]
    return said


def tool(name, *arguments, **options):
    return run(sys.executable, "-m", f"tools.{name}", *arguments, **options)


def bare_python(folder, requirements):
    """An environment with only these packages and what they require, linked from this one."""
    venv.create(folder, symlinks=os.name == "posix")
    places = sysconfig.get_paths("venv", {"base": str(folder), "platbase": str(folder)})
    waiting, seen = [Requirement(text) for text in requirements], set()
    while waiting:
        wanted = waiting.pop()
        found = metadata.distribution(wanted.name)
        if found.name in seen:
            continue
        seen.add(found.name)
        waiting += [Requirement(text) for text in needs(found, wanted.extras)]
        for top in {file.parts[0] for file in found.files} - {"..", "__pycache__"}:
            _link(found.locate_file(top), Path(places["purelib"], top))
    return Path(places["scripts"], "python.exe" if os.name == "nt" else "python")


def needs(distribution, extras=()):
    """What a distribution requires on this machine, with these extras."""
    for text in distribution.requires or []:
        marker = Requirement(text).marker
        if not marker or any(marker.evaluate({"extra": extra}) for extra in ["", *extras]):
            yield text


def _link(source, target):
    if target.exists():
        return
    try:
        target.symlink_to(source, source.is_dir())
    except OSError:  # Windows allows links only to some users
        (shutil.copytree if source.is_dir() else shutil.copy)(source, target)


def install(python, target):
    """Install with pip and no network. A build uses this environment's hatchling."""
    prefix = Path(python).parent.parent
    options = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"]
    run(sys.executable, "-m", "pip", "install", *options, "--prefix", prefix, target, cwd=prefix)


def need_browser():
    if not site_check.find_chromium():
        stop = pytest.fail if os.environ.get("BOOK_REQUIRE_BROWSER") else pytest.skip
        stop("the browser test did not run: no Chromium was found (see docs/testing.md)")
