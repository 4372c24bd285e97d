"""The process that an FMU's binary starts for each instance. Exported FMUs name this module, so it stays here.

It writes `GREETING`, and then answers each request on its standard input. Either message is a `HEADER`, that many
doubles, bytes of data, and text for the host's log. A request carries the variables that the host may set, and an
answer all of them: time, inputs, parameters and outputs. binary/instance.c is the other side.
"""

from __future__ import annotations

import os
import select
import signal
import struct
import sys
import threading
import time
import traceback
import warnings
from typing import BinaryIO

from refoil.errors import RefoilError
from refoil.simulations.fmu.resources import Manifest

GREETING = b"\x01refoil worker 1\n"
HEADER = struct.Struct("=6I")  # request or status, doubles, how many can be set, whether initializing, data, text
LOAD, UPDATE, INITIALIZE, STEP, SAVE, RESTORE = range(6)
OK, FAILED = 0, 3


def _take_streams() -> tuple[BinaryIO, BinaryIO]:
    """Return the pipes, and lead all that is printed from now on, by Python or by C, to standard error."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, answers


def _linger(pipe: int) -> None:
    """Stay awake for a host that is about to step again. To sleep and be woken takes as long as a step."""
    watch, until = select.poll(), time.perf_counter() + 2e-4
    watch.register(pipe, select.POLLIN)
    while not watch.poll(0) and time.perf_counter() < until:
        os.sched_yield()


def main() -> None:
    """Serve in a second thread, which has no signals to watch, while this one watches the host."""
    requests, answers = _take_streams()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the host to act on
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    threading.excepthook = _die
    (server := threading.Thread(target=_serve, args=[requests, answers])).start()
    if sys.platform == "win32":  # there the binary ends the worker with the host
        server.join()
    else:
        watch = select.poll()
        watch.register(requests, select.POLLHUP)
        watch.poll()
    os._exit(0)  # even in the middle of a long step


def _die(failure: threading.ExceptHookArgs) -> None:
    traceback.print_exception(failure.exc_value)
    sys.stderr.flush()
    os._exit(1)


def _serve(requests: BinaryIO, answers: BinaryIO) -> None:
    said: list[str] = []
    warnings.showwarning = lambda message, *_, **__: said.append(str(message))
    answers.write(GREETING)
    answers.flush()
    model = manifest = None
    while len(head := requests.read(HEADER.size)) == HEADER.size:
        code, count, _, _, size, _ = HEADER.unpack(head)
        given, data = struct.unpack(f"={count}d", requests.read(8 * count)), requests.read(size)
        try:
            if code == LOAD:
                manifest, model = Manifest.read(*data.split(b"\0")), None
                values, data, is_open = manifest.pack(manifest.starts), b"", True
            else:
                assert model is not None
                if code == STEP:
                    model.step(given, *struct.unpack("=2d", data))
                elif code == RESTORE:
                    model.restore(data)
                else:
                    model.update(given, finish=code == INITIALIZE)
                values, data, is_open = model.values(), model.save() if code == SAVE else b"", model.is_initializing
            assert manifest is not None
            status = OK, len(values) // 8, manifest.settable(is_open), is_open
        except Exception as error:
            said.append(str(error) if isinstance(error, RefoilError) else f"{type(error).__name__}: {error}")
            status, values, data = (FAILED, 0, 0, False), b"", b""
        text = "\n".join(said).encode(errors="backslashreplace")
        said.clear()
        answers.write(HEADER.pack(*status, len(data), len(text)) + values + data + text)
        answers.flush()
        if sys.platform != "win32":
            _linger(requests.fileno())
        if manifest and not model:  # slow, so it comes after the answer, while the host starts its other instances
            from refoil.simulations.fmu.model import Model

            model = Model(manifest)


if __name__ == "__main__":
    main()
