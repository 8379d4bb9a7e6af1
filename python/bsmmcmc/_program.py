"""Running the program, and passing on what it says."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any


class BsmmcmcError(RuntimeError):
    """The program is missing, or cannot use the run."""


class BsmmcmcWarning(UserWarning):
    """A warning whose `kind` is a stable word, such as not_converged."""

    def __init__(self, message: str, kind: str = "") -> None:
        super().__init__(message)
        self.kind = kind


class Program:
    """Runs commands on one run folder, and gathers their warnings."""

    def __init__(
        self, folder: Path, path: str | os.PathLike[str] | None
    ) -> None:
        name = os.fspath(path or "bsmmcmc")
        found = shutil.which(os.path.expanduser(name))
        if found is None:
            raise BsmmcmcError(
                f"cannot find the program {name!r}; put it on the PATH, "
                "or pass program='/path/to/bsmmcmc'"
            )
        self.path = found
        self.folder = folder
        # Each sentence, with its kind. Every command repeats the run's own.
        self.warnings: dict[str, str] = {}

    def run(self, verb: str, *words: str, warn: bool = True) -> dict[str, Any]:
        """Run a command with no shell, and return its JSON."""
        done = subprocess.run(
            [self.path, verb, self.folder, *words, "--json", "--quiet"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
        )
        if done.returncode != 0:
            said = done.stderr.split("error: ", 1)[-1].strip()
            raise BsmmcmcError(
                said or f"bsmmcmc stopped with status {done.returncode}"
            )
        result: dict[str, Any] = json.loads(done.stdout)
        if warn:
            self.warnings.update(
                zip(result["warnings"], result["warning_kinds"])
            )
        return result
