"""The `feyn` command's process: a quick start, and how it ends."""

import atexit
import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module

# A limit on the new objects between two scans for garbage. Many modules load late, and cycles are few.
YOUNG_OBJECTS = 50_000


def main() -> None:
    statuses: list[int] = []
    atexit.register(_leave, statuses)  # the first to be registered is the last to be called
    # No matrix of ours is worth threads, and starting them slows the import of NumPy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Modules never become garbage, and scanning them as they load costs a sixth of a short run.
    gc.disable()
    try:
        from feyn.cli import app

        _spare_permutation_groups()
    except KeyboardInterrupt:
        sys.exit(130)
    gc.freeze()
    gc.set_threshold(YOUNG_OBJECTS)
    gc.enable()
    sys.set_int_max_str_digits(0)  # the parser bounds every number
    # A batch system's request to stop must end our workers too, as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="feyn")
    except SystemExit as end:
        if isinstance(end.code, int):
            statuses.append(end.code)
        raise


def _spare_permutation_groups() -> None:
    """SymPy's first sum imports its tensors, which import those. That is a fortieth of a short run."""
    sys.set_lazy_imports_filter(lambda _, name, __: name.startswith("sympy.combinatorics"))
    sys.set_lazy_imports("all")
    try:
        import_module("sympy.tensor.tensor")
    finally:
        sys.set_lazy_imports("normal")
        sys.set_lazy_imports_filter(None)


def _leave(statuses: list[int]) -> None:
    """End the process without taking SymPy's modules apart, which takes a thirtieth of a short run."""
    for status in statuses:
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)


if __name__ == "__main__":
    main()
