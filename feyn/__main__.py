"""The `feyn` command's process: a quick start, and how it ends."""

import gc
import signal
import sys

# A limit on the new objects between two scans for garbage. Many modules load late, and cycles are few.
YOUNG_OBJECTS = 50_000


def main() -> None:
    # Modules never become garbage, and scanning them as they load costs a sixth of a short run.
    gc.disable()
    try:
        from feyn.cli import app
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
    finally:
        gc.freeze()  # nor is there any point in a last scan


if __name__ == "__main__":
    main()
