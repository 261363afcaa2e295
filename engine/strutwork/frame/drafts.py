"""The forces in a frame that is being dragged, as quickly as they can be found."""

from __future__ import annotations

from dataclasses import replace

from .analysis import Analysis, Workings, framed
from .frame import Frame
from .load_cases import LoadCases
from .loading import Loading
from .preparation import prepare
from .response import first_order
from .sections import Sections
from .sizing import Sizing
from .spans import Spans
from .structure import Structure
from .study import Study
from .threads import one_thread


def draft_forces(
    frame: Frame,
    loading: Loading,
    sections: Sections | None,
    precision: float,
    case: str | None,
    previous: Analysis | None,
) -> Analysis:
    """As `analyse`, but for one set of loads, and with no search for mechanisms.

    If the members are those of the `previous` analysis, so are the faces that take an area load.
    The result has no forces unless they balance the loads. Its verdict must not be read.
    """
    given = prepare(frame, loading, sections)
    assert not isinstance(given.sections, Sizing)
    before = None if previous is None or previous.workings is None else previous.workings.study
    loading, pattern = given.loading, None if before is None else before.structure.pattern
    with one_thread():
        structure = Structure(given.frame, loading.upward, precision, pattern)
        if before is not None and structure.pattern is pattern and before.cases.roof is not None:
            loading = replace(loading, faces=loading.faces or before.cases.roof.faces)
        study = Study(LoadCases(structure, loading), Spans(structure), given.sections)
        solution = study.solve(study.cases.shown(case), alone=True)
        shown = first_order(case or "given", solution)
    workings = Workings(study, shown, given.kept, False, [])
    moves = shown.displacements if solution.balanced else None
    return Analysis(framed(workings, solution.balanced), moves, study.sections, workings=workings)
