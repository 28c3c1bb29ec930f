"""The search for a corner and a precision with which every constant of a result is recognised."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

from flint import ctx

from feyn.closed.basis_values import BasisValues, UniformConstants
from feyn.closed.branch import Branch, Signs
from feyn.closed.canonical.form import CanonicalForm
from feyn.closed.canonical.system import MasterSystem
from feyn.closed.classical import ClassicalFunctions
from feyn.closed.corners import CornerPath, any_corner, best_corners
from feyn.closed.exact import ExactSums, exact_sums, recognised
from feyn.closed.numbers import bits_for
from feyn.closed.solution import Amplitudes, Columns, thresholds
from feyn.closed.substitution import FunctionSum, Rewriter
from feyn.closed.task import Task
from feyn.closed.writing import ChartWriter
from mob import Unreachable
from mob.watch import progress

# Digits of the masters, tried in turn; the last are a limit. Of the first, 25 confirm a constant, and
# the others suffice for a multiple zeta value of one weight up to 6.
DIGITS = (52, 100, 190)
CHEAP_DIGITS = (160, 480)  # likewise, once they need only the simplest master
MOST_CORNERS = 4  # a limit


class Fitting:
    def __init__(
        self,
        task: Task,
        system: MasterSystem,
        form: CanonicalForm,
        branch: Branch,
        writer: ChartWriter,
    ) -> None:
        self._task, self._form, self._branch, self._writer = task, form, branch, writer
        self._basis = BasisValues(task, system, form, branch)
        self._classical: ClassicalFunctions | None = None
        self._useless: set[CornerPath] = set()  # those that leave a formal word

    def result(self) -> ExactSums:
        """Raises Unreachable if there is none."""
        for digits in DIGITS:
            with _precision(digits):
                values = self._basis.from_masters(digits)
                if not values:
                    return ExactSums([{} for _ in self._form.targets], Signs(), Signs())
                tries = self._tries(values, self._paths())
                if found := next(tries):
                    return found
                # Too few digits are likelier than a bad corner, and cheaper to mend.
                each = (self._basis.uniform_constants(values, x, digits) for x in self._corners)
                if known := next(filter(None, each), None):
                    return self._from_constants(known)
                if found := next(filter(None, tries), None):
                    return found
        raise _not_recognised(DIGITS[-1])

    def _from_constants(self, known: UniformConstants) -> ExactSums:
        for digits in CHEAP_DIGITS:
            with _precision(digits):
                values = self._basis.from_constants(known, digits)
                if found := next(self._tries(values, [self._formal, known.corner])):
                    return found
        raise _not_recognised(CHEAP_DIGITS[-1])

    @cached_property
    def _formal(self) -> CornerPath:
        return any_corner(self._form, self._branch)

    @cached_property
    def _corners(self) -> list[CornerPath]:
        return best_corners(self._form, self._branch)[:MOST_CORNERS]

    def _paths(self) -> Iterator[CornerPath]:
        yield self._formal
        yield from self._corners

    def _tries(self, values: Columns, corners: Iterable[CornerPath]) -> Iterator[ExactSums | None]:
        """For each corner that can write the result, None if its constants are not recognised."""
        form, first, is_written = self._form, min(values), False
        amplitudes = Amplitudes(form, first, self._task.order, self._basis.needs)
        if self._classical is None:
            cuts = thresholds(form, self._branch, values[first])
            self._classical = ClassicalFunctions(form.letters, self._branch, cuts)
        for corner in (x for x in corners if x not in self._useless):
            totals = _in_functions(amplitudes, values, corner, Rewriter(corner, self._classical))
            if totals is None:
                self._useless.add(corner)
                continue
            is_written, shares = True, recognised(totals, amplitudes, self._task.weight)
            count = len(form.targets)
            yield (
                None
                if shares is None
                else exact_sums(shares, amplitudes, corner, self._writer, count)
            )
            if not any(key.words for total in totals.values() for key in total):
                break  # it is classical, and the same from any corner
        if not is_written:
            raise Unreachable(
                "in this region every path for the multiple polylogarithms meets a letter; "
                "try a Euclidean point, or a lower order"
            )


@contextmanager
def _precision(digits: int) -> Iterator[None]:
    with ctx.workprec(bits_for(digits)), progress(f"{digits} digits for the constants"):
        yield


def _not_recognised(digits: int) -> Unreachable:
    return Unreachable(
        f"{digits} digits do not show the constants among the values of polylogarithms at roots of "
        "unity; try a lower order, or another region"
    )


def _in_functions(
    amplitudes: Amplitudes, values: Columns, corner: CornerPath, rewriter: Rewriter
) -> dict[int, FunctionSum] | None:
    """Each power of eps gets the functions that suit it, whatever others are asked for."""
    words, totals = amplitudes.words(corner, values), {}
    for k in sorted(words, reverse=True):
        if (total := rewriter(words[k])) is None:
            return None
        totals[k] = total
    return totals
