"""The checker, for instances and files as the rest of the package has them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from dpedmodel.certificates import checker
from dpedmodel.formats.documents import naming
from dpedmodel.formats.text import PathLike, decode_text, display_name, parse_json, read_bytes
from dpedmodel.model import features
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import require_at_most

FEATURES = features.HARD | features.OPTIMIZING


def check(instance: Instance, certificate: Mapping[str, Any] | PathLike) -> bool:
    """Tell whether a certificate proves that an instance has no coloring or, if it has a `bound`, no better one.

    Parameters
    ----------
    instance
        The instance. The certificate's own fingerprint and sentence are not looked at.
    certificate
        What `certify` returned, or a file that holds it.

    Returns
    -------
    bool
        False also for an argument that is damaged, or past the checker's limit of work.

    Raises
    ------
    InputError
        If it cannot be read, or is no certificate at all.
    UnsupportedError
        If the instance has a rule that the checker does not know.

    Examples
    --------
    >>> crowded = dm.Instance({"path": 4}, ["a", "b"], 1, demands={"a": 3, "b": 1})
    >>> certificate = dm.certify(crowded)
    >>> dm.check(crowded, certificate), dm.check(crowded.evolve(distance=0), certificate)
    (True, False)
    """
    return verdict(instance, certificate)[0]


def verdict(instance: Instance, certificate: Mapping[str, Any] | PathLike) -> tuple[bool, str]:
    """Whether it is a proof, and the proof or its flaw in a sentence."""
    require_instance(instance)
    features.require("check", instance.hard(), FEATURES)
    name, obj = "certificate", dict(certificate) if isinstance(certificate, Mapping) else certificate
    if isinstance(certificate, str | os.PathLike):
        name = display_name(certificate)
        require_at_most(
            os.path.getsize(certificate) if os.path.isfile(certificate) else 0, checker.MAX_BYTES, f"{name}: bytes"
        )
        require_at_most(len(data := read_bytes(certificate)), checker.MAX_BYTES, f"{name}: bytes")
        obj = parse_json(decode_text(data, name), name, checker.exact)
    instance = instance if isinstance(obj, dict) and "bound" in obj else instance.hard()
    features.require("check", instance, FEATURES)
    try:
        return True, checker.prove(checker.read_problem(instance.to_dict()), obj)
    except checker.NotProvedError as error:
        return False, str(error)
    except checker.UnreadableError as error:
        with naming(name):
            raise InputError(str(error)) from None
