"""A real KiCad PCB editor under Xvfb, on a free display and in a profile of its own.

    session = shared_editor()           # started once for all tests; each call gives a fresh board and project folder
    with Session() as session: ...      # one of your own, to kill
    with Project("sch", "pcb") as session: ...      # the project window, and from it these editors in this order

`session.env` is the environment that KiCad gives a plugin, and `session.host()` the plugin's adapter.
"""

import atexit
import contextlib
import json
import os
import re
import shutil
import subprocess
import tempfile
import time
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from support.kicad_boards import EMPTY_SCHEMATIC, poured_board
from support.programs import need, need_module

PATIENCE = 180
"""Seconds; only a hang takes this long."""


def within(seconds, condition):
    """Whether it comes true that soon."""
    deadline = time.monotonic() + seconds
    while not (result := condition()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return result


def wait_for(condition, what):
    """The first true result of `condition`."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result


@cache
def kicad_version():
    """Of the one that is installed, as (major, minor, patch)."""
    answer = subprocess.run([need("kicad-cli"), "--version"], check=True, capture_output=True, text=True).stdout
    return tuple(map(int, re.search(r"(\d+)\.(\d+)\.(\d+)", answer).groups()))


def profile(root, api=True):
    """An environment in which KiCad keeps everything under `root` and asks no first-run questions."""
    settings = root / "config" / f"{kicad_version()[0]}.0"
    settings.mkdir(parents=True)
    common = {"api": {"enable_server": api, "interpreter_path": "/usr/bin/python3"}}
    common["do_not_show_again"] = {"data_collection_prompt": True, "update_check_prompt": True}
    if kicad_version() >= (10,):
        common["meta"] = {"version": 6}
    (settings / "kicad_common.json").write_text(json.dumps(common))
    # Cairo, since there is no GPU; and the canvas where KiCad 9 and 10 both have it.
    editor = {"graphics": {"canvas_type": 2}, "aui": {"show_properties": False}}
    (settings / "pcbnew.json").write_text(json.dumps(editor))
    (settings / "eeschema.json").write_text(json.dumps(editor))
    no_updates = {"system": {"check_for_kicad_updates": False}, "pcm": {"check_for_updates": False}}
    (settings / "kicad.json").write_text(json.dumps(no_updates))
    (settings / "fp-lib-table").write_text("(fp_lib_table (version 7))")
    (settings / "sym-lib-table").write_text("(sym_lib_table (version 7))")
    (settings / "design-block-lib-table").write_text("(design_block_lib_table (version 7))")
    (root / "tmp").mkdir()
    folders = {
        "KICAD_CONFIG_HOME": "config",
        "KICAD_DOCUMENTS_HOME": "documents",
        "KICAD_CACHE_HOME": "cache",
        "XDG_CONFIG_HOME": "user-config",
        "XDG_CACHE_HOME": "user-cache",
        "TMPDIR": "tmp",
    }
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("KICAD", "WAYLAND"))}
    return {**inherited, "NO_AT_BRIDGE": "1", **{name: str(root / folder) for name, folder in folders.items()}}


def drc(board_file, env, parity=False):
    """Every error and warning of KiCad's own check of a saved board, as (type, description, items)."""
    report = Path(env["TMPDIR"]) / "drc.json"
    command = [need("kicad-cli"), "pcb", "drc", "--severity-all", "--format", "json", "-o", report, board_file]
    subprocess.run(command + ["--schematic-parity"] * parity, env=env, check=True, capture_output=True)
    found = json.loads(report.read_text(encoding="utf-8"))
    return [
        (entry["type"], entry["description"], [item["description"] for item in entry["items"]])
        for kind in ("violations", "unconnected_items", "schematic_parity")
        for entry in found[kind]
    ]


def files_in(folder):
    """Without those that KiCad writes of its own accord, as KiCad 10 does its history some seconds after a change."""
    kicads_own = re.compile(r"\.lck$|_autosave|kicad_pr[lo]$|^\.history(/|$)")
    paths = (path for path in folder.rglob("*") if not kicads_own.search(path.relative_to(folder).as_posix()))
    return {path: path.is_file() and path.read_bytes() for path in paths}


class Session:
    def __init__(self, board=None, size="1366x768"):
        for program in ("pcbnew", "kicad-cli", "Xvfb", "openbox", "xdotool"):
            need(program)
        self.kipy = need_module("kipy")
        self.size = size
        self.root = Path(tempfile.mkdtemp(prefix="hw-"))  # short, since a socket's path has a limit
        self.project = self.root / "project"
        self.board_file = self.project / "board.kicad_pcb"
        self.socket = f"ipc://{self.root}/tmp/kicad/api.sock"
        self.env = {**profile(self.root), "KICAD_API_SOCKET": self.socket}
        self.processes = []
        self.project.mkdir()
        self.board_file.write_text(board or poured_board(), encoding="utf-8")

    def __enter__(self):
        try:
            self.start_screen()
            self.start_editor()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_):
        self.close()

    def start(self, *command, **options):
        """A process on this screen, which ends with the session."""
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "env": self.env, **options}
        self.processes.append(subprocess.Popen(command, **options))
        return self.processes[-1]

    def start_screen(self):
        """Without -noreset, X restarts whenever its last client leaves, and drops any that is just connecting."""
        command = "Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", f"{self.size}x24"
        screen = self.start(*command, stdout=subprocess.PIPE)
        with screen.stdout:
            self.env["DISPLAY"] = f":{int(screen.stdout.readline())}"
        self.start("openbox")
        wait_for(lambda: self.xdotool("get_num_desktops"), "the window manager")

    def start_editor(self):
        self.editor = self.start("pcbnew", self.board_file)
        self.ready()

    def ready(self):
        """Wait until the editor answers: after its start, a move or a zone fill. Then `api` and `board` are kipy's."""

        def answers():
            assert self.editor.poll() is None, "the editor has ended"
            with contextlib.suppress(self.kipy.errors.ConnectionError, self.kipy.errors.ApiError):
                self.api = self.kipy.KiCad(socket_path=self.socket, kicad_token="", timeout_ms=PATIENCE * 1000)
                self.board = self.api.get_board()
                self.board.get_footprints()
                return True

        wait_for(answers, "the PCB editor")

    def load(self, board=None):
        """Empty the project's folder and show another board."""
        self.ready()
        for path in self.project.iterdir():
            if path.is_dir():
                shutil.rmtree(path)
            elif path.suffix != ".lck":
                path.unlink()
        self.board_file.write_text(board or poured_board(), encoding="utf-8")
        self.board.revert()
        self.ready()

    def reopen(self):
        """Save the board and read it again from its file."""
        self.save()
        self.board.revert()
        self.ready()

    def host(self):
        from halfwave_kicad.editor import Editor

        return Editor(self.socket)

    def xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        run = partial(subprocess.run, command, env=self.env, capture_output=True, text=True, timeout=PATIENCE)
        done = run()
        while arguments[0] == "search" and "BadWindow" in done.stderr:  # some window closed while it looked
            done = run()
        return done.stdout.strip()

    def window(self, title):
        """The id of the window whose title matches a regular expression, once it shows."""
        return wait_for(lambda: self.xdotool("search", "--onlyvisible", "--name", title), title).split()[0]

    def busy(self):
        try:
            self.board.get_footprints()
        except self.kipy.errors.ApiError:
            return True
        return False

    def drop(self, x=0.42, y=0.5, end=("click", 1)):
        """Click the footprint that hangs on the pointer down, at a share of the editor's window."""
        wiggle = self.pointing(x, y)
        wait_for(lambda: wiggle() or self.busy(), "a footprint on the pointer")
        self._end_move(wiggle, end, lambda: not self.busy())

    def drop_pasted(self, is_over, x=0.42, y=0.5, end=("click", 1)):
        """As `drop`, during a paste. KiCad answers nothing then, so it cannot be asked whether that has begun."""
        time.sleep(1)
        self._end_move(self.pointing(x, y), end, is_over)

    def _end_move(self, wiggle, end, is_over):
        """A slow canvas now and then loses a click, but one too many would end the next move."""

        def attempt():
            wiggle()  # as the move began, KiCad took the pointer to the footprint
            self.xdotool(*end)
            return within(10, is_over)

        wait_for(attempt, "the end of the move")
        self.ready()

    def pointing(self, x, y):
        """Raises the editor, and returns a function that moves the pointer to that share of its window."""
        window = self.window("PCB Editor")
        geometry = dict(line.split("=") for line in self.xdotool("getwindowgeometry", "--shell", window).split())
        x, y = int(x * int(geometry["WIDTH"])), int(y * int(geometry["HEIGHT"]))
        self.xdotool("windowactivate", "--sync", window)

        def wiggle():
            for offset in (9, 0):
                self.xdotool("mousemove", "--window", window, x - offset, y - offset, "sleep", 0.05)

        return wiggle

    def undo(self):
        self.api.run_action("common.Interactive.undo")
        self.ready()

    def filters(self):
        """The footprints that carry a design, as kipy gives them."""
        self.ready()
        return [
            footprint
            for footprint in self.board.get_footprints()
            if any(getattr(item, "name", "") == "Halfwave design" for item in footprint.definition.items)
        ]

    def save(self):
        """Fill the zones, save, and give the file's text."""
        self.ready()
        self.board.refill_zones(poll_interval_seconds=0.1)
        self.ready()
        self.board.save()
        return self.board_file.read_text(encoding="utf-8")

    def drc(self, parity=False):
        self.save()
        return drc(self.board_file, self.env, parity)

    def screenshot(self, path):
        subprocess.run([need("import"), "-window", "root", path], env=self.env, check=True)

    def kill(self):
        """KiCad goes away without a word; the screen stays."""
        self.editor.kill()
        self.editor.wait()

    def close(self):
        for process in reversed(self.processes):
            process.terminate()
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        shutil.rmtree(self.root, ignore_errors=True)


class EditorWindow(NamedTuple):
    title: str
    action: str
    key: str
    """It is pressed until the editor shows, so one press too many may reach that editor, and must mean nothing there.
    KiCad's own Ctrl+P would open the modal Print box, which blocks the project window too."""


EDITORS = {
    "sch": EditorWindow("Schematic Editor", "kicad.Control.editSchematic", "Ctrl+7"),
    "pcb": EditorWindow("PCB Editor", "kicad.Control.editPCB", "Ctrl+8"),
}


class Project(Session):
    """KiCad as most people start it: one process, whose project window opens the editors."""

    def __init__(self, *order, board=None):
        need("kicad")
        super().__init__(board)
        self.order = order
        self.board_file.with_suffix(".kicad_pro").write_text('{"meta": {"filename": "board.kicad_pro", "version": 3}}')
        self.board_file.with_suffix(".kicad_sch").write_text(EMPTY_SCHEMATIC)
        keys = "".join(f"{editor.action}\t{editor.key}\t\n" for editor in EDITORS.values())
        (self.root / "config" / f"{kicad_version()[0]}.0" / "user.hotkeys").write_text(keys)

    def start_editor(self):
        self.editor = self.start("kicad", self.board_file.with_suffix(".kicad_pro"))
        for editor in self.order:
            self.open(editor)
        self.ready()

    def shown(self, editor):
        """The id of its window, once that has the project's file."""
        return self.xdotool("search", "--onlyvisible", "--name", f"^.?board.*{EDITORS[editor].title}")

    def open(self, editor):
        manager, (title, _, key) = self.window("^board.* KiCad"), EDITORS[editor]

        def press():
            """A window that is still starting loses keys."""
            if not self.xdotool("search", "--name", title):
                self.xdotool("windowactivate", "--sync", manager, "key", key, "sleep", 1)
            return self.shown(editor)

        wait_for(press, f"the {title}")

    def close_schematic(self):
        def press():
            """A window that is still starting loses keys."""
            if window := self.shown("sch"):
                self.xdotool("windowactivate", "--sync", window, "key", "alt+F4")
            return within(5, lambda: not self.shown("sch"))

        wait_for(press, "the schematic editor to close")


_shared = []


def shared_editor(board=None):
    """One that was killed, or left with a footprint on the pointer, is replaced."""
    if _shared and _shared[0].editor.poll() is None and not _shared[0].busy():
        _shared[0].load(board)
    else:
        if _shared:
            _shared.pop().close()
        _shared.append(Session(board).__enter__())
        atexit.register(_shared[0].close)
    return _shared[0]
