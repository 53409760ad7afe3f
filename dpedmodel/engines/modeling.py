"""`Model`: a formulation that can be solved, exported and decoded."""

from __future__ import annotations

from collections.abc import Sequence

from dpedmodel.encodings.model import Formulation
from dpedmodel.engines.solving import solve
from dpedmodel.exchange import decoding, exports
from dpedmodel.formats.text import PathLike
from dpedmodel.model.errors import InputError
from dpedmodel.model.result import Optimized, Result


class Model(Formulation):
    """All colorings of an instance, to which you add constraints and an objective.

    Parameters
    ----------
    instance
        The graph, colors and rules to start from.

    Attributes
    ----------
    x
        `x[vertex, color]` is 1 if the vertex takes the color. It exists also where the rules leave no choice.
        With a slice for the vertex or `:` for the color, as in `x[:, color]`, it is a list of such variables.
        After solving, `expression.value(result)` gives the value of any expression.

    Raises
    ------
    InputError
        If `instance` is no `Instance`.

    Examples
    --------
    >>> model = dm.Model(dm.Instance({"path": 5}, ["ale", "cars", "toys"], 1, demands={"ale": 2, "cars": 2, "toys": 1}))
    >>> x = model.x
    >>> model.add(x[0, "ale"] + x[4, "ale"] == 2)
    >>> model.minimize(sum(v * x[v, "cars"] for v in range(5)))
    >>> result = model.solve("cpsat")
    >>> result.coloring, result.value, result.optimal
    (['ale', 'cars', 'toys', 'cars', 'ale'], 4, True)
    """

    def solve(
        self,
        engine: str = "cpsat",
        time_limit: float | None = None,
        seed: int = 0,
        *,
        hint: Sequence[str] | Result | None = None,
    ) -> Optimized:
        """Find a coloring that meets the instance and the added constraints, and is the best under the objective.

        Parameters
        ----------
        engine
            As for `solve`: `"cpsat"`, `"auto"`, `"ilp"`, `"sat"` and others; options may follow.
        time_limit
            Seconds. When they run out, the best coloring so far comes back, or the status is "unknown".
        seed
            The solver's random seed.
        hint
            A coloring to start from, as for `solve`.

        Returns
        -------
        Optimized
            A `Result` with a verified coloring, and with an objective its `value` and whether that is `optimal`.

        Raises
        ------
        UnsupportedError
            If the engine takes no objective, or no added constraints.

        Examples
        --------
        >>> dm.Model(dm.Instance({"cycle": 3}, ["a", "b"], 1)).solve("sat").status
        'infeasible'
        """
        return _optimized(solve(self.instance, engine, time_limit, seed, hint=hint))

    def export(self, path: PathLike, format: str | None = None, **options: object) -> None:
        """Write the model for an outside solver, as `dm.export` does.

        Parameters
        ----------
        path
            The file; its extension names the format.
        format
            The format, if the extension does not name it.
        **options
            The format's encoding options, except `symmetry`.

        Raises
        ------
        UnsupportedError
            If the format is CNF and the model has an objective.

        Examples
        --------
        >>> dm.Model(dm.Instance({"path": 3}, ["a", "b"], 1)).export("m.lp")
        """
        if str(options.get("symmetry", False)).lower() not in ("false", "off", "no", "0"):
            raise InputError("a Model never breaks symmetry, since an added constraint can tell equal colors apart")
        exports.export(self.instance, path, format, **{**options, "symmetry": False})

    def decode(self, model: PathLike, output: PathLike) -> Optimized:
        """Read an outside solver's answer to a file from `export`.

        Parameters
        ----------
        model
            The exported file.
        output
            What the solver wrote.

        Returns
        -------
        Optimized
            The verified coloring and its `value`. `optimal` is false, since a solver's word is no proof.

        Raises
        ------
        InputError
            If the output is truncated, or the model has changed since the export.

        Examples
        --------
        >>> model = dm.Model(dm.Instance({"path": 1}, ["a", "b"], 1))
        >>> model.export("m.cnf")
        >>> _ = Path("out").write_text("s SATISFIABLE\\nv -1 2 0\\n")
        >>> model.decode("m.cnf", "out").coloring
        ['b']
        """
        return _optimized(decoding.decode(self.instance, model, output))


def _optimized(result: Result) -> Optimized:
    return result if isinstance(result, Optimized) else Optimized(**vars(result))
