"""Size limits, checked by arithmetic before anything is allocated."""

from dpedmodel.model.errors import LimitError

MAX_VERTICES = 10**12
MAX_LISTED = 20_000_000
MAX_SLOTS = 1_000_000  # of a table's order
MAX_COLORS = 1_000_000
MAX_DEMAND = 10**12
MAX_WEIGHT = 10**15  # the coefficients of one linear constraint, added up; floating point holds it exactly
MAX_TIME = 10**11  # a duration or a bound of a timing; in milliseconds, three years
MAX_NESTING = 100  # comparisons, maxima and logical operations inside each other; a chain of & or of | counts once
MAX_STEPPED = 1_000_000  # vertices that one quota names by a step
MAX_SOFTENED = 1_000_000  # close pairs x colors of a general graph, each of which becomes a soft quota
MAX_MODEL_SIZE = 50_000_000
MAX_STATES = 5_000_000


def require_at_most(amount: int, limit: int, what: str, option: str = "") -> None:
    """Raise `LimitError` when `amount` of `what` is past `limit`; `option` is what raises the limit."""
    if amount > limit:
        advice = f" (raise it with {option})" if option else ""
        shown = f"{amount:,}" if amount < 10**30 else "more than 10^30"
        raise LimitError(f"{what}: {shown} is past the limit of {limit:,}{advice}")
