"""The choice of a method: the cheapest by estimate, and the next if that fails.

What the series cost is known only once they are derived, and deriving them can cost more than the
whole of flow. So they go first, and are broken off as soon as flow promises to be quicker. Flow is
not even asked while they are cheap. A plain loop with several ratios of scales is the exception: its
flow needs no elimination, and is over before a search for series would be.
"""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from time import thread_time

import mob
from feyn.evaluation.allowance import TooDear, allowance
from feyn.evaluation.by_flow import FlowOffer
from feyn.evaluation.by_masters import as_gammas
from feyn.evaluation.by_series import BySeries
from feyn.evaluation.request import NoValue, Request, Sampler

Laurents = list[mob.Laurent]  # one for each sum of the request
Use = Callable[[Sampler], Laurents]  # a fit in eps, or confirmed values

# Rough seconds of deriving and of evaluating, below which flow cannot gain much if it has to load NumPy
# and to eliminate. They are limits.
FREE_SEARCH, CHEAP = 0.5, 1.0
# From four lines on, building its system costs transport more than is guessed. On four one-loop boxes
# with zero masses it took 3 to 6 times its guess, and flow 1 to 2.5 times.
OPTIMISM = 2.5
# Close to a singularity transport can take 30 times its guess. After so many seconds of processor time,
# a limit, it gives way once it has used twice what flow promises.
PATIENCE = 4.0
SEARCH_SHARE = 0.15  # of flow's estimate; a limit on what is wasted where flow wins
# A limit on the search where flow applies, even if that fails. In `benchmark.py choice`, the diagrams
# whose systems are small enough for transport need far less.
LONGEST_SEARCH = 20.0


def results(request: Request, method: str | None, use: Use) -> Laurents:
    """What `use` makes of the values by `method`, or else by the cheapest method that succeeds."""
    if not request.sums:  # a vacuum diagram has no structure of odd rank
        return []
    if method == "flow":
        return _labelled(FlowOffer(request).sampler(), use)
    if method:
        return _labelled(BySeries(request, method), use)
    return _Contest(request, use).result()


def _labelled(sampler: Sampler, use: Use) -> Laurents:
    pairs = zip(use(sampler), sampler.labels, strict=True)
    return [replace(value, method=method, notes=notes) for value, (method, notes) in pairs]


class _Contest:
    """Only an Unreachable passes the turn on. A time limit raises something else, and ends it."""

    def __init__(self, request: Request, use: Use) -> None:
        self._request, self._use = request, use
        self._flow = FlowOffer(request)
        self._series: BySeries | None = None
        self._asking = False
        self._reasons: dict[str, str] = {}

    def result(self) -> Laurents:
        try:
            if self._flow.is_plain_loop and self._flow.seconds <= CHEAP:
                raise TooDear
            value = self._attempt("the series", self._series_while_cheaper) or self._by_flow()
        except TooDear:
            value = self._by_flow() or self._attempt("the series", self._series_at_last)
        if value is None:
            raise mob.Unreachable(self._refusal())
        return value

    def _attempt(self, name: str, work: Callable[[], Laurents]) -> Laurents | None:
        try:
            return work()
        except NoValue:
            raise
        except mob.Unreachable as error:
            self._reasons[name] = str(error)
            return None

    def _by_flow(self) -> Laurents | None:
        if self._flow.obstacle:
            return None
        return self._attempt("flow", lambda: _labelled(self._flow.sampler(), self._use))

    def _series_while_cheaper(self) -> Laurents:
        series = self._derived(self._affords_search)
        optimism = OPTIMISM if len(self._request.family.lines) >= 4 else 1
        began = thread_time()

        def compare(_: str = "") -> None:
            if (seconds := series.seconds) > CHEAP and self._flow_is_below(optimism * seconds):
                raise TooDear
            if (spent := thread_time() - began) > PATIENCE and self._flow_is_below(spent / 2):
                raise TooDear

        compare()
        # A sum that fails gives way to transport by itself, and that may be far dearer than flow.
        with mob.watching(compare):
            return _labelled(series, self._use)

    def _series_at_last(self) -> Laurents:
        try:
            series = self._series or self._derived(lambda spent: spent <= LONGEST_SEARCH)
        except TooDear:
            raise mob.Unreachable(
                "they are too large to search for; insist on series or transport to go on"
            ) from None
        return _labelled(series, self._use)

    def _derived(self, affords: Callable[[float], bool]) -> BySeries:
        with mob.watching(allowance(self._request.family, affords)):
            self._series = BySeries(as_gammas(self._request))
        return self._series

    def _affords_search(self, spent: float) -> bool:
        rival = spent / SEARCH_SHARE if spent <= LONGEST_SEARCH else inf
        return spent <= FREE_SEARCH or not self._flow_is_below(rival)

    def _flow_is_below(self, seconds: float) -> bool:
        """Whether flow applies, and promises to take no longer."""
        # This is called from watchers, which flow's own checkpoints would call again.
        if self._asking:
            return False
        self._asking = True
        try:
            return not self._flow.obstacle and self._flow.seconds <= seconds
        finally:
            self._asking = False

    def _refusal(self) -> str:
        if self._flow.obstacle:
            return f"{self._reasons['the series']}; flow does not apply: {self._flow.obstacle}"
        names = (name for name in ("the series", "flow") if name in self._reasons)
        return "; ".join(f"by {name}: {self._reasons[name]}" for name in names)
