"""The command of an `exec:` engine, and the placeholders in it. No shell is involved."""

from __future__ import annotations

import difflib
import re
import shlex
import shutil
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from dpedmodel.exchange.exports import FORMATS
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError, InputWarning
from dpedmodel.runtime import shell
from dpedmodel.runtime.options import join_options, split_options

OUT, PROOF = "out.txt", "proof"
_PLACEHOLDER = re.compile(r"(?<![$\w])\{([a-z]\w*)(?::([\w=,]+))?\}")
_IN_BRACES = re.compile(r"(?<![$\w])\{([^{}]{2,40})\}")
_INPUTS = ("instance", *FORMATS)
_NAMES = (*_INPUTS, "out", "seed", "time_limit", "proof")
_OTHER_WORDS = {"output": "out", "timeout": "time_limit", "time": "time_limit", "drat": "proof", "lrat": "proof"}
_NEARLY = 0.8
_NO_LIMIT = 1_000_000  # seconds; as milliseconds, they still fit 32 bits
_LEAST_MARGIN, _MOST_MARGIN = 0.6, 5.0


@dataclass(frozen=True)
class Command:
    """Its input is of a `kind`, which is "instance" or a format, with `options`."""

    words: list[str]
    kind: str
    options: dict[str, str]

    @classmethod
    def read(cls, text: str) -> Command:
        try:
            words = shell.split(text)
        except ValueError as error:
            raise InputError(f"exec: cannot split {show(text)} into words: {error}") from error
        found = {match.groups("") for word in words for match in _PLACEHOLDER.finditer(word)}
        inputs = [(kind, options) for kind, options in found if kind in _INPUTS]
        if len(inputs) != 1:
            strangers = [kind for kind, _ in found if kind not in _NAMES]
            hint = f" (it has {{{strangers[0]}}})" if strangers else ""
            raise InputError(f"exec: the command needs exactly one of {', '.join(f'{{{x}}}' for x in _INPUTS)}{hint}")
        if operator := next((word for word in words if word in ("<", ">", "|", "2>&1", "&&")), None):
            raise InputError(
                f"exec: no shell runs the command, so {operator} does nothing; standard output is read as it is"
            )
        if shutil.which(words[0]) is None:
            why = ": the file is not executable, or needs ./ before it" if Path(words[0]).is_file() else ""
            raise InputError(f"exec: there is no program {show(words[0])} that can be run{why}")
        command = cls(words, inputs[0][0], split_options(inputs[0][1], "exec"))
        if command.has("proof") and command.kind != "cnf":
            raise InputError(
                f"exec: {{proof}} is a DRAT or LRAT proof, so it goes with {{cnf}}, not {{{command.kind}}}"
            )
        for word in words:
            _warn_of_near_placeholders(word)
        return command

    @property
    def name(self) -> str:
        return Path(self.words[0]).name

    @property
    def file_name(self) -> str:
        return "instance.json" if self.kind == "instance" else f"model{FORMATS[self.kind].suffixes[0]}"

    def has(self, placeholder: str) -> bool:
        return any(match[1] == placeholder for word in self.words for match in _PLACEHOLDER.finditer(word))

    def filled(self, folder: Path, seed: int, seconds_left: float) -> list[str]:
        """With its files in a folder."""
        files = {self.kind: self.file_name, "out": OUT, "proof": PROOF}
        values = {name: str(folder / file) for name, file in files.items()}
        values |= {"seed": str(seed), "time_limit": str(_own_limit(seconds_left))}
        return [_PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), word) for word in self.words]

    def spec_with(self, options: Mapping[str, str]) -> str:
        """The engine that is this one with further options of its format."""
        listed = join_options({**self.options, **options})
        own = f"{{{self.kind}:{listed}}}" if listed else f"{{{self.kind}}}"
        words = (_PLACEHOLDER.sub(lambda match: own if match[1] == self.kind else match[0], x) for x in self.words)
        return "exec:" + " ".join(word if _PLACEHOLDER.fullmatch(word) else shlex.quote(word) for word in words)


def _own_limit(seconds_left: float) -> int:
    """It leaves a tenth for writing an answer. It is at least 1, since many solvers take 0 for no limit."""
    if seconds_left >= _NO_LIMIT:
        return _NO_LIMIT
    return max(1, int(seconds_left - min(max(_LEAST_MARGIN, seconds_left / 10), _MOST_MARGIN)))


def _warn_of_near_placeholders(word: str) -> None:
    """Other braces belong to the program, as those of awk do."""
    for braces in _IN_BRACES.finditer(word):
        if (exact := _PLACEHOLDER.fullmatch(braces[0])) and exact[1] in _NAMES:
            continue
        spelled = braces[1].partition(":")[0].strip().lower()
        if near := _OTHER_WORDS.get(spelled) or next(
            iter(difflib.get_close_matches(spelled, _NAMES, 1, _NEARLY)), None
        ):
            message = f"exec: {braces[0]} is no placeholder, and is passed on as it is; did you mean {{{near}}}?"
            warnings.warn(message, InputWarning, stacklevel=2)
