"""Work that goes wrong, for another process to do."""

import os
import time

from halfwave._model.faults import dispensable
from halfwave._model.notices import Cure, HalfwaveError


def refuse(progress):
    os.write(1, b"a library's chatter")
    raise HalfwaveError("It is too tight.", "min_gap", (Cure("Tap it", {"feed": "tapped"}),))


def stumble(progress):
    return 1 / 0


def die(status, progress):
    os._exit(status)


def hang(progress):
    progress(0.5, str(os.getpid()))
    time.sleep(600)


def lose_a_step(progress):
    warnings = []
    with dispensable("planted", "A step is lost.", warnings):
        stumble(progress)
    return warnings
