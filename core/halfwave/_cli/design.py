"""halfwave design: from flags, a board and a design file to the filter's files."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from halfwave._cli.console import (
    complain,
    print_checks,
    print_files,
    print_json,
    print_tables,
    print_verdict,
    print_warnings,
    progress_bar,
)
from halfwave._cli.flags import add_board, add_force, add_json, add_options, gathered_values, path
from halfwave._cli.log import rescued
from halfwave._cli.rebuild import Source, kept_design
from halfwave._cli.results import design_json
from halfwave._frontend import (
    OPTIONS,
    HalfwaveError,
    Notice,
    Request,
    Values,
    check_writable,
    design_files,
    design_paths,
    design_text,
    input_advice,
    may_have_vias,
    names_in,
    plan_of,
    release_advice,
    request_of,
    rule_values,
    shell_line,
    stale_report,
    values_of,
    write_all,
)

if TYPE_CHECKING:
    from halfwave._frontend import Design


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "halfwave design [NAME.json | NAME.sch] [options]"
    add_request(parser)
    parser.add_argument("--out", type=path, metavar="DIR", help="where the files go; else beside NAME.json, or here")
    dimensions = parser.add_mutually_exclusive_group()
    dimensions.add_argument(
        "--keep-dimensions", action="store_true", help="build the dimensions in NAME.json as they stand"
    )
    dimensions.add_argument(
        "--retune", action="store_true", help="design afresh although the dimensions in NAME.json were edited"
    )
    add_force(parser)
    add_json(parser)


def add_request(parser: argparse.ArgumentParser) -> None:
    """Read it with `request_from`."""
    parser.add_argument(
        "design",
        nargs="?",
        type=path,
        metavar="NAME.json",
        help="a design file to start from, or its edited schematic; flags override it",
    )
    add_options(parser, names_in("band", "response", "form", "substrate", "cover", "shield"))
    add_board(parser)
    add_options(parser, names_in("making", "tolerances", "output"))


def run(args: argparse.Namespace) -> int:
    source = Source.read(args.design) if args.design else None
    if source is None and (args.keep_dimensions or args.retune):
        raise HalfwaveError("--keep-dimensions and --retune need a design file: halfwave design NAME.json.")
    if source and source.schematic and args.retune:
        raise HalfwaveError(
            f"A schematic is built as it stands. To design afresh: halfwave design {source.path} --retune."
        )
    folder = args.out or (args.design.parent if source else Path())
    request, warnings = request_from(args, source, folder)
    paths = design_paths(folder, request.name)
    rewritten = [target for target in paths if source and source.is_at(target)]
    keep = source is not None and (args.keep_dimensions or (not args.retune and source.keeps_dimensions(request)))
    sheet = [target for target in paths if source and keep and source.keeps_schematic(target)]
    copies = source.copies(paths, sheet) if source and keep else {}
    replaced = rewritten + (source.earlier_copies(paths) if source and not keep else [])
    check_writable(paths, args.force, [*replaced, *sheet], copies)

    with progress_bar() as progress:
        if source and keep:
            design, note = kept_design(source, request, progress)
            warnings += note + release_advice(source.stored, source.path.name) * (not source.is_by_hand(request))
        else:
            from halfwave._frontend import designer

            design = designer.design(request.spec, request.substrate, request.method, progress)
    by_hand = source is not None and keep and source.is_by_hand(request)
    with nullcontext() if keep else _rescuing(design, request):
        spare: dict[Path, bytes] = {}
        if source:
            spare, note = (source.overruled if keep else source.set_aside)(bool(rewritten))
            warnings += note
        from halfwave._frontend import through_holes

        warnings += through_holes(design, plan_of(request), request.copper_layers)
        warnings += stale_report(design, folder / f"{request.name}.json")
        design = replace(design, warnings=(*design.warnings, *warnings))
        own_sheet = next(iter(sheet), source.schematic) if source else None
        contents, missing = design_files(design, folder, request.name, request, by_hand, own_sheet)
        contents |= spare
        design = replace(design, warnings=(*design.warnings, *missing))
        if source and (rewritten or sheet):
            source.check_unchanged()
        # Dimensions made by hand stay the user's, so that a later design of that name does not replace them unasked.
        edits, sources = ([*rewritten, *spare], []) if by_hand else (list(spare), replaced)
        files = write_all(contents, args.force, [*edits, *sheet], sources, copies)
    if args.json:
        print_json({"name": request.name} | design_json(design) | {"files": files})
    else:
        _print(design, files)
    return 0


@contextmanager
def _rescuing(design: Design, request: Request) -> Iterator[None]:
    """If the files cannot be written after a search, the design is kept elsewhere, and the error says where."""
    try:
        yield
    except Exception as error:
        kept = rescued(f"{request.name}.json", design_text(design, request.name, request).encode())
        if kept is None:
            raise
        again = shell_line(["halfwave", "design", str(kept), "--keep-dimensions", "--out", "DIR"])
        text = f"The design that was found is kept, and this writes its files: {again}"
        if isinstance(error, HalfwaveError):
            raise HalfwaveError(f"{error} {text}") from None
        complain(text)
        raise


def request_from(args: argparse.Namespace, source: Source | None, folder: Path) -> tuple[Request, list[Notice]]:
    """Everything that can be refused without computing is refused here."""
    values, warnings = gathered_values(args, values_of(source.stored.request) if source else None)
    if args.board:
        warnings += _apply_rules(values, rule_values(args.board), args)
    if source and args.name is None:
        values["name"], note = source.name_in(folder)
        warnings += note
    if args.yield_target is not None and values["margin"] != "auto":
        raise HalfwaveError("--yield-target goes with --margin auto, not with a fixed margin.")
    request = request_of(values)
    for name in ("via_drill", "drill_tolerance"):  # among the values it may be the board's rule
        if getattr(args, name) is not None and not may_have_vias(request.spec.type):
            raise HalfwaveError(
                f"{OPTIONS[name].flag} does not belong to a {request.spec.type} filter, which has no vias."
            )
    plan_of(request)
    warnings += input_advice.laminate_advice(values, request.substrate, warnings)
    return request, [*warnings, *input_advice.copper_advice(request.substrate), *input_advice.loss_advice(values)]


def _apply_rules(values: Values, rules: Values, args: argparse.Namespace) -> list[Notice]:
    """The board's limits hold unless a flag sets others."""
    warnings = []
    for name, rule in rules.items():
        if getattr(args, name) is None:
            values[name] = max(rule, values.get(name, 0))
        elif values[name] < rule:
            text = f"{OPTIONS[name].flag} is under the board's own rule of {rule * 1e3:g} mm, so DRC may fail."
            warnings.append(Notice("under-board-rule", text))
    return warnings


def _print(design: Design, files: list[Path]) -> None:
    from halfwave._frontend import tables

    print_checks(design)
    print_tables(
        tables.spec_table(design),
        tables.substrate_table(design.substrate),
        *([tables.section_table(design)] if design.sections else []),
        tables.size_table(design),
        tables.predicted_table(design),
    )
    print_warnings(design.warnings)
    print_files(files)
    print_verdict(design)
