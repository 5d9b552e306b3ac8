"""All that the two front ends use of the library; they import nothing else from it. This is no public API.

Each name is imported when it is first asked for, so that `halfwave --help` does not wait for NumPy.
"""

from __future__ import annotations

import ast
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # The dialog and the editor's adapter. The command line shares most of these.
    from halfwave import _plots as plots
    from halfwave._files import bundle, folders, programs, schematics
    from halfwave._files.atomic import ChangedFiles, write_all, writing
    from halfwave._files.coupon import Coupon, coupon_of
    from halfwave._files.outputs import design_files, design_paths, is_stored, optional_file, stale_report
    from halfwave._formats import board_tables, tables
    from halfwave._formats.kicad import grounding, libraries, sexpr
    from halfwave._formats.kicad import part as kicad_part
    from halfwave._formats.kicad.footprint import write_footprint
    from halfwave._formats.kicad.layers import copper_names
    from halfwave._formats.kicad.part import Part
    from halfwave._formats.kicad.rules import Rules
    from halfwave._formats.kicad.stackup import BoardSubstrate, LayerPlan, Stackup, read_stackup
    from halfwave._formats.report import report
    from halfwave._formats.report.maker import through_holes
    from halfwave._formats.tables import Table
    from halfwave._formats.touchstone import MAX_TOUCHSTONE_BYTES, read_touchstone
    from halfwave._input.board import plan_of
    from halfwave._input.board_file import read_project_rules
    from halfwave._input.design_file import StoredDesign, design_text, load_design, load_text, read_design
    from halfwave._input.options import OPTIONS, Request, Values, command_line, merged, request_of, values_of
    from halfwave._input.own_laminates import known_laminates
    from halfwave._input.releases import EARLIER_RELEASE, release_advice
    from halfwave._input.text import MEGABYTE, read_text
    from halfwave._input.values import (
        ABOVE,
        BAND,
        MASK,
        as_tuple,
        band_of,
        default_of,
        foreign_options,
        may_have_vias,
        substrate_values,
    )
    from halfwave._materials.laminates import LAMINATES, recognise
    from halfwave._model import faults
    from halfwave._model.design import Design
    from halfwave._model.dimensions import Geometry
    from halfwave._model.layout import Conductor, Layout
    from halfwave._model.names import DEFAULT_NAME, MAX_NAME, check_name
    from halfwave._model.notices import Cure, HalfwaveError, Notice, Progress
    from halfwave._model.registry import forms_for
    from halfwave._model.response import C0, Array
    from halfwave._model.spec import AUTO, return_loss_of
    from halfwave._model.substrate import Substrate
    from halfwave._model.tolerances import Tolerances
    from halfwave._plots import Theme
    from halfwave._search.designer import analyse, compare, previews, with_cures
    from halfwave._studies.fitting import Fit, fit_board
    from halfwave._studies.yields import Yield, estimate_yield
    from halfwave._topologies.forms import has_vias, layout_of
    from halfwave._verdict.circuit_scope import as_final
    from halfwave._version import MAKER, VERSION

if TYPE_CHECKING:  # The command line alone.
    from halfwave._analysis.measures import agreement, measure
    from halfwave._analysis.sweeps import excited_band, excited_sweep
    from halfwave._analysis.walls import with_walls
    from halfwave._files import health
    from halfwave._files.atomic import check_writable
    from halfwave._formats.touchstone import write_touchstone
    from halfwave._input import advice as input_advice
    from halfwave._input import kinds, own_laminates
    from halfwave._input.board import board_values, rule_values
    from halfwave._input.board_file import read_board_stackup
    from halfwave._input.design_file import asks_the_same, in_mm
    from halfwave._input.options import GROUPS, Option, arguments, names_in, shell_line
    from halfwave._input.sweep import parse_sweep
    from halfwave._input.values import spec_of, substrate_of, tolerances_of
    from halfwave._lines import calculator
    from halfwave._lines.channel import cutoffs
    from halfwave._lines.slowing import as_fast
    from halfwave._materials.laminates import Laminate
    from halfwave._model.limits import require
    from halfwave._model.names import nearest
    from halfwave._model.response import Response, decibels
    from halfwave._model.spec import Spec
    from halfwave._model.substrate import Dielectric
    from halfwave._openems import verdict as openems_verdict
    from halfwave._openems.model import Model, model_of
    from halfwave._openems.runner import run_model
    from halfwave._openems.xml import openems_xml
    from halfwave._search import designer
    from halfwave._search.designer import simulate
    from halfwave._studies.material import Material, find_material
    from halfwave._studies.yields import refuse_trial, usual_limits
    from halfwave._synthesis.sheet import design_sheet
    from halfwave._topologies.forms import form_of


@cache
def _homes() -> dict[str, tuple[str, str]]:
    """From the imports above, so that each name stands once."""
    statements = ast.walk(ast.parse(Path(__file__).read_text(encoding="utf-8")))
    imports = (one for one in statements if isinstance(one, ast.ImportFrom))
    return {alias.asname or alias.name: (one.module or "", alias.name) for one in imports for alias in one.names}


if not TYPE_CHECKING:  # or a misspelt name would pass the type check

    def __getattr__(name: str) -> Any:
        if name not in _homes():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home, own = _homes()[name]
        module = import_module(home)
        return getattr(module, own) if hasattr(module, own) else import_module(f"{home}.{own}")
