"""The manual against the product.

Every line of a code block that begins with `halfwave` is run, page by page and in order, in one scratch folder for
each page. A command that names an input which no earlier line has written gets a small stand-in. Full wave gives way
to the circuit model unless HALFWAVE_MANUAL_AS_SHOWN=1. The commands in PARSED_ONLY are only parsed, and a block that
is marked `text` is a synopsis or output, whose flags alone are checked.
"""

import os
import re
import shlex
import shutil
from pathlib import Path

import pytest

from halfwave._cli.main import COMMANDS, parse
from halfwave._formats.touchstone import MAX_TOUCHSTONE_BYTES
from halfwave._input.design_file import MAX_BYTES, load_design, read_design
from halfwave._input.options import OPTIONS
from halfwave._model.limits import MAX_ORDER, MAX_SWEEP_POINTS, MAX_UNKNOWNS
from halfwave._model.names import MAX_NAME
from support.cli import SMALL, result, run
from support.kicad_boards import board_text
from support.lines import write_lines
from support.routed_boards import FAULTS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PARSED_ONLY = {"verify", "gui", "install-plugin", "doctor"}
"""They need another program or a screen, or they touch the user's own KiCad."""
AS_SHOWN = os.environ.get("HALFWAVE_MANUAL_AS_SHOWN") == "1"

pytestmark = [pytest.mark.numerics, pytest.mark.usefixtures(*([] if AS_SHOWN else ["no_picture"]))]


def page_text(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(text):
    return re.findall(r"^ *```(\w*)\n(.*?)^ *```", text, re.MULTILINE | re.DOTALL)


def commands(text):
    """The words after `halfwave`, up to any pipe or redirection."""
    indented = re.findall(r"^    (?:\$ )?halfwave .*(?:\\\n.*)*", re.sub(r"```.*?```", "", text, flags=re.DOTALL), re.M)
    for block in [*(body for kind, body in blocks(text) if kind != "text"), *indented]:
        for line in re.findall(r"^ *(?:\$ )?(?:python3? -m )?halfwave (.*)", block.replace("\\\n", " "), re.MULTILINE):
            yield shlex.split(re.split(r" [|>] | && ", line)[0], comments=True)


def provide_inputs(args):
    board, design = getattr(args, "board", None), getattr(args, "design", None)
    if board and not board.exists():
        board.parent.mkdir(parents=True, exist_ok=True)
        routed = (FAULTS / "plain-tracks.kicad_pcb").read_text(encoding="utf-8")
        board.write_text(routed if hasattr(args, "as_designed") else board_text(), encoding="utf-8")
    if design and not design.exists():
        result(["design", *SMALL.split(), "--out", design.parent, "--name", design.stem])
    if hasattr(args, "short"):
        write_lines(args.short, args.long)
    for name, value in vars(args).items():
        if name != "out" and str(value).endswith(".s2p") and not Path(value).exists():
            shutil.copy(design.with_suffix(".s2p"), value)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if list(commands(page.read_text("utf-8")))], ids=lambda p: p.name
)
def test_every_command_shown_works(page):
    for words in commands(page.read_text(encoding="utf-8")):
        if not {"--help", "--version"} & set(words):
            args = parse(words)
            if words[0] in PARSED_ONLY:
                continue
            provide_inputs(args)
            if not AS_SHOWN and hasattr(args, "method") and args.method in (None, "fullwave"):
                words += ["--method", "circuit"]
        outcome = run(words)
        assert outcome.status == 0 and outcome.out, f"halfwave {shlex.join(words)}\n{outcome.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_flag_mentioned_exists(page):
    text = page.read_text(encoding="utf-8")
    synopses = [line for kind, body in blocks(text) if kind == "text" for line in body.splitlines()]
    for mention in [*re.findall(r"`(halfwave [a-z][^`]*)`", text), *synopses]:
        if re.match(r"halfwave [a-z-]+( |$)", mention):
            command = mention.split()[1]
            assert command in COMMANDS, mention
            flags = set(re.findall(r"--[a-z0-9-]+", mention))
            assert not flags or flags <= set(re.findall(r"--[a-z0-9-]+", run([command, "--help"]).out)), mention


def test_every_command_flag_and_key_is_in_the_manual():
    manual, keys = page_text("command-line.md"), page_text("design-file.md")
    design = result(f"design {SMALL}")
    names = [*COMMANDS, *(option.flag for option in OPTIONS.values())]
    names += [*design, *design["predicted"], *design["substrate"], *design["sections"][0]]
    assert [name for name in names if not re.search(f"`{name}[` ]", manual)] == []
    assert [option.key for option in OPTIONS.values() if f"`{option.key}`" not in keys] == []


def test_stated_limits_are_the_real_ones():
    limits = {
        "Order": f"{MAX_ORDER}",
        "Sweep points": f"{MAX_SWEEP_POINTS:,}",
        "Unknowns of the full-wave solver": f"{MAX_UNKNOWNS:,},",
        "Name": f"{MAX_NAME} characters",
        "Design file": f"{MAX_BYTES / 1e6:g} MB",
        "Touchstone file": f"{MAX_TOUCHSTONE_BYTES / 1e6:g} MB",
    }
    for what, limit in limits.items():
        assert re.search(rf"^\| {what} \|[^|]*\| {limit} ", page_text("command-line.md"), re.MULTILINE), what


def test_design_files_shown_open():
    full, short = (body for kind, body in blocks(page_text("design-file.md")) if kind == "json")
    assert not read_design(full).dimensions_edited
    Path("short.json").write_text(short)
    result("design short.json --method circuit")
    assert load_design("short.json").dimensions.order == 3
