"""From the JSON of a result or a count back to the object."""

import json
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from ...devices.backend import Source
from ...errors import InputError
from ...presolve import chosen_rules, presolve
from ...problem import Coloring, Problem, json_keys, plain_label, require_problem
from ..count import Count
from ..train_weights import TrainingCost
from .best import Best, Improvement
from .run import RESULT_VERSION, Result, Round, Run, Status


def restored(data: Mapping[str, Any], problem: Any) -> Run:
    """Presolve is run again, since only its report is stored."""
    if not isinstance(data, Mapping) or data.get("version") != RESULT_VERSION:
        found = data.get("version") if isinstance(data, Mapping) else None
        raise InputError(
            f"expected what to_dict gives, of version {RESULT_VERSION}; its version is {found!r}"
        )
    try:
        if data.get("goal") == "colors":
            colors = sorted(set((data["coloring"] or {}).values()))
            problem = Problem(problem.graph if isinstance(problem, Problem) else problem, colors)
        kind = Count if "estimate" in data else Best if "goal" in data else Result
        given = {each.name: data[each.name] for each in fields(kind)}
        return kind(**given | _converted(given, require_problem(problem)))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"the stored result is damaged: {error!r}") from None


def _converted(data: Mapping[str, Any], problem: Problem) -> dict[str, Any]:
    """The fields whose type JSON does not keep."""
    reduction = presolve(problem, chosen_rules(data["presolve"]["rules"]))
    found = {
        "status": Status(data["status"]),
        "rounds": tuple(Round(**record | {"source": Source(record["source"])}) for record in data["rounds"]),
        "presolve": replace(reduction, effects=dict(data["presolve"]["effects"])),
    }
    if "interval" in data:
        return found | {"interval": tuple(data["interval"])}
    vertices = {key: v for v, key in json_keys(problem.lists).items()}
    found["coloring"] = None if data["coloring"] is None else _coloring(data["coloring"], vertices, problem)
    found["sources"] = {vertices[key]: Source(source) for key, source in data["sources"].items()}
    found["training"] = data["training"] and TrainingCost(**data["training"])
    if "improvements" in data:
        steps = (step | {"source": Source(step["source"])} for step in data["improvements"])
        found["improvements"] = tuple(Improvement(**step) for step in steps)
    return found


def _coloring(stored: Mapping[str, Any], vertices: Mapping[str, Any], problem: Problem) -> Coloring:
    coloring = {}
    for key, v in vertices.items():
        wanted = json.loads(json.dumps(stored.get(key)))
        matching = [color for color in problem.lists[v] if plain_label(color) == wanted]
        if key not in stored or len(matching) != 1:
            raise InputError(
                f"the stored coloring belongs to another problem: it has no color of {v!r}'s list"
            )
        coloring[v] = matching[0]
    if len(stored) != len(vertices) or not problem.is_proper(coloring):
        raise InputError("the stored coloring belongs to another problem: it is not proper for this one")
    return coloring
