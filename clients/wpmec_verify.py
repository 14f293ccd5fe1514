"""Calls wpmec-verify on arrays.

    import wpmec_verify

    best = wpmec_verify.solve(A=[4e5, 1e5], h=3e-5, g=6e-7)
    best.verdict, best.objective, best.l, best.d, best.p
    wpmec_verify.check(A=[4e5, 1e5], h=3e-5, g=6e-7, l=my_l, d=my_d).reason
    wpmec_verify.solve(model="tdma.mod", bits=bits, gain=gain).t
    wpmec_verify.solve(model="beam.m", H=H, noise=1e-3).W

Keywords are the keys of a data file, as numbers, lists or NumPy arrays. A dict may
come first, for keys such as "lambda" or "model". A CVX block also takes complex
and Boolean arrays, and a dict for a struct; a vector is a column there. The program
is the one that WPMEC_VERIFY names, or lies beside this file, or is on the PATH.
"""
from __future__ import annotations

import json
import math
import os
import re
import shutil
import subprocess
import warnings
from pathlib import Path
from typing import Any, Mapping, Sequence

__all__ = ["Error", "Result", "check", "solve"]


class Error(ValueError):
    """wpmec-verify refused the input. The text is its own."""


class Result(dict):  # type: ignore[type-arg]
    """The fields of --json, as keys and as attributes.

    For one instance it also has the answer's status, objective and gap, and its
    l, d and p, or a model's variables. Those are NumPy arrays if NumPy is there.
    For many runs, each of "runs" is a Result with its own variables, and a variable
    such as l holds those of all runs: an array with the run as its first index (its
    last, if the data's runs are columns), or a list if their shapes differ.
    It is true only if the verdict is "verified".
    """

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __bool__(self) -> bool:
        return bool(self["verdict"] == "verified")


def solve(data: Mapping[str, Any] | None = None, /, **keywords: Any) -> Result:
    """Proves the optimum. The options are model, scheme, tol, abs_tol, node_limit, runs, by, report, out and flags."""
    return _call("solve", data, **keywords)


def check(data: Mapping[str, Any] | None = None, /, **keywords: Any) -> Result:
    """Judges your own l, d and p, or a model's variables. The options are those of solve."""
    return _call("check", data, **keywords)


def _call(command: str, data: Mapping[str, Any] | None, /, flags: Sequence[str] = (), **keywords: Any) -> Result:
    arguments = [_program(), command, "--json", "--variables", *flags]
    is_block = re.search(r"\.m(:\d+)?$", str(keywords.get("model"))) is not None
    if isinstance(keywords.get("by"), str):  # a number under that name is data
        arguments.append(f"--by={keywords.pop('by')}")
    if isinstance(keywords.get("node_limit"), int):  # since a model may call a parameter nodes
        arguments.append(f"--nodes={keywords.pop('node_limit')}")
    for option in ("model", "scheme", "tol", "abs_tol", "runs", "report", "out"):
        if (value := keywords.pop(option, None)) is not None:
            arguments.append(f"--{option.replace('_', '-')}={value}")
    given = {name: value for name, value in {**(data or {}), **keywords}.items() if value is not None}
    if is_block:
        given = _workspace(given)
    done = subprocess.run([*arguments, "-"], input=_to_json(given, is_block), capture_output=True, encoding="utf-8")
    if done.returncode not in (0, 1, 3):
        raise Error(done.stderr.rpartition("wpmec-verify: ")[2].strip() or f"wpmec-verify ended with status {done.returncode}")
    result = Result(json.loads(done.stdout))
    for note in result["notes"]:
        if "passed over" in note:
            warnings.warn(note, stacklevel=3)
    for warning in result.get("warnings", []):
        warnings.warn(warning, stacklevel=3)
    if "runs" in result:
        _add_runs(result, in_columns=result.get("runs_in") == "columns")
    else:
        _add_answer(result, command)
    return result


def _add_answer(result: Result, command: str) -> None:
    answers = result.get("schedules", [])
    if command == "solve":
        answers = [] if "conflict" in result else sorted(answers, key=lambda a: (a["status"] != "optimal", a["role"] != "answer"))
    for answer in answers[:1]:
        result.update({key: answer[key] for key in ("status", "objective", "gap")})
        if "ranks" in answer:
            result["ranks"] = answer["ranks"]
        variables = answer.get("variables", {key: answer.get(key) for key in "ldp"})
        _add_variables(result, {name: _to_array(values) for name, values in variables.items()})


def _add_runs(result: Result, in_columns: bool) -> None:
    runs = result["runs"] = [Result(run) for run in result["runs"]]
    for run in runs:
        _add_variables(run, {name: _to_array(values) for name, values in run["variables"].items()})
    names = dict.fromkeys(name for run in runs for name in run["variables"])
    _add_variables(result, {name: _stack([run["variables"].get(name) for run in runs], in_columns) for name in names})


def _add_variables(result: Result, variables: dict[str, Any]) -> None:
    result["variables"] = variables
    for name, values in variables.items():
        result.setdefault(name, values)


def _stack(runs: list[Any], in_columns: bool) -> Any:
    """Makes one array of all runs' values. A run without an answer is NaN there."""
    try:
        import numpy
    except ImportError:
        return runs
    shapes = {numpy.shape(values) for values in runs if values is not None}
    if len(shapes) != 1:
        return runs
    missing = numpy.full(shapes.pop(), math.nan)
    return numpy.stack([missing if values is None else values for values in runs], axis=-1 if in_columns else 0)


def _program() -> str:
    found = os.environ.get("WPMEC_VERIFY") or shutil.which("wpmec-verify", path=str(Path(__file__).parent)) or shutil.which("wpmec-verify")
    if not found or not shutil.which(found):
        raise Error("wpmec-verify is not found; put it on the PATH, or set WPMEC_VERIFY to its path")
    return found


def _workspace(value: Any) -> Any:
    """Splits each complex array into its two parts, as JSON holds it."""
    if isinstance(value, Mapping):
        return {key: _workspace(item) for key, item in value.items()}
    value = _listed(value)
    if _is_complex(value):
        return {"re": _part(value, "real"), "im": _part(value, "imag")}
    if isinstance(value, list) and value and isinstance(value[0], Mapping):
        return [_workspace(item) for item in value]
    return value


def _listed(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return [_listed(item) for item in value] if isinstance(value, (list, tuple, range)) else value


def _is_complex(value: Any) -> bool:
    return any(map(_is_complex, value)) if isinstance(value, list) else isinstance(value, complex)


def _part(value: Any, which: str) -> Any:
    return [_part(item, which) for item in value] if isinstance(value, list) else getattr(value, which, value)


def _to_json(value: Any, keeps_truth: bool, name: str = "") -> str:
    if isinstance(value, Mapping):
        members = (f"{json.dumps(str(key))}: {_to_json(item, keeps_truth, key)}" for key, item in value.items())
        return "{" + ", ".join(members) + "}"
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str) or keeps_truth and isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, (list, tuple, range)):
        return "[" + ", ".join(_to_json(item, keeps_truth, name) for item in value) + "]"
    try:
        number = float(value)
    except TypeError:
        raise Error(f"{name} holds {value!r}, which is no real number; give real numbers, and for a channel its power gain") from None
    if math.isinf(number):
        return "1e999" if number > 0 else "-1e999"
    return "null" if math.isnan(number) else repr(number)


def _joined(real: Any, imaginary: Any) -> Any:
    if isinstance(real, list):
        return [_joined(*parts) for parts in zip(real, imaginary)]
    return complex(*(math.nan if part is None else part for part in (real, imaginary)))


def _to_array(values: Any) -> Any:
    kind: type = float
    if isinstance(values, dict):
        values, kind = _joined(values["re"], values["im"]), complex
    try:
        import numpy
    except ImportError:
        return values
    return numpy.array(values, dtype=kind) if isinstance(values, list) else values
