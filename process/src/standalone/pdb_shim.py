"""Replaces `pdb` in a replay, where stdin and stdout carry the router's frames.

This module loads the real `pdb`, and makes that module read the terminal and write to stderr.
"""

import atexit
import functools
import importlib.machinery
import importlib.util
import os
import sys
from typing import Any

TERMINAL_FD = 3
# A router may point `sys.stdout` at stderr, to make print() safe.
WIRE = sys.stdout


def load_real_pdb() -> Any:
    others = [folder for folder in sys.path if folder != os.path.dirname(__file__)]
    spec = importlib.machinery.PathFinder.find_spec("pdb", others)
    if spec is None or spec.loader is None:
        raise ImportError("this Python has no pdb")
    module = sys.modules["pdb"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def drop_older_answers() -> None:
    """Keeps only the answers of the last run that wrote any: pdb restarts a program that ends."""
    WIRE.flush()
    if written := os.lseek(1, 0, os.SEEK_CUR):
        os.ftruncate(1, written)


def adapt(pdb: Any) -> None:
    terminal = os.fdopen(TERMINAL_FD, closefd=False)
    real_init, real_run = pdb.Pdb.__init__, pdb.Pdb.run

    def init(self: Any, *arguments: Any, **options: Any) -> None:
        real_init(self, *arguments, **options)
        self.stdin, self.stdout, self.use_rawinput = terminal, sys.stderr, False

    def run_from_the_start(self: Any, *arguments: Any, **options: Any) -> None:
        drop_older_answers()
        sys.stdin.seek(0)
        sys.stdout = WIRE
        WIRE.seek(0)
        real_run(self, *arguments, **options)

    def main(real_main: Any = pdb.main) -> None:
        pdb.Pdb.run = run_from_the_start
        atexit.register(drop_older_answers)
        real_main()

    pdb.Pdb.__init__, pdb.main = init, main
    pdb.print = functools.partial(print, file=sys.stderr)


if __name__ == "__main__":
    # pdb empties `__main__` for the program, so the functions above must live in a second copy.
    importlib.import_module("pdb").main()
else:
    adapt(load_real_pdb())
