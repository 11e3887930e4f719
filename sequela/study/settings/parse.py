"""From a study's text to its checked settings, with refusals in the user's terms."""

import re
import tomllib
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

from ...errors import InputError, suggest
from .fields import lower_case
from .limits import MOST_DEPTH, check_text, first_excess
from .study_file import StudyFile

_WANTED = {
    "float_type": "a number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "list_type": "a list in [ ]",
    "dict_type": "a table",
    "model_type": "a table",
    "model_attributes_type": "a table",
    "finite_number": "a finite number",
    "greater_than": "a number above {gt:g}",
    "greater_than_equal": "{ge:g} or more",
    "less_than": "a number below {lt:g}",
    "less_than_equal": "at most {le:g}",
    "too_short": "at least {min_length} items",
    "too_long": "at most {max_length} items",
    "literal_error": "{expected}",
}


def parse_study(text: str) -> StudyFile:
    check_text(text)
    try:
        given = tomllib.loads(text)
    except RecursionError:
        raise InputError(
            f"a value is nested deeper than the limit of {MOST_DEPTH} levels. Correct it."
        ) from None
    except ValueError as error:
        if digits := re.search(r"(?<![\d_])[\d_]{4000}", text):  # Python converts 4,300 at most.
            line = text.count("\n", 0, digits.start()) + 1
            raise InputError(
                f"line {line}: the number has over 308 digits, which is the limit. Check it."
            ) from None
        raise InputError(
            f"this is not valid TOML: {error}. {_syntax_advice(text, error)}"
        ) from None
    given = lower_case(given)
    if excess := first_excess(given):
        location, cause = excess
        raise InputError(f"{_place(location, given, keep_last=False, tagged=False)}: {cause}")
    if isinstance(given.get("structures"), list):
        given["structures"] = [each for table in given["structures"] for each in _directions(table)]
    try:
        return StudyFile.model_validate(given)
    except ValidationError as error:
        first = _most_telling(error.errors(), given)
        place = _place(first["loc"], given, keep_last=first["type"] == "missing")
        raise InputError(f"{place}: {_cause(first)}" if place else _cause(first)) from None


def _directions(structure: Any) -> list[Any]:
    """A structure for each of its ``directions``, whose keys replace the shared ones."""
    if not isinstance(structure, dict) or "directions" not in map(str.lower, structure):
        return [structure]
    shared = lower_case(structure)
    directions = shared.pop("directions")
    place = f"structures[{shared.get('name')!r}].directions"
    if not (
        directions
        and isinstance(directions, dict)
        and all(isinstance(own, dict) for own in directions.values())
    ):
        raise InputError(f"{place}: give a table for each, such as [structures.directions.X].")
    expanded = []
    for name, given in directions.items():
        own = lower_case(given)
        if whole := sorted(own.keys() & {"name", "costs", "direction"}):
            raise InputError(
                f"{place}.{name}: {whole[0]} belongs to the whole structure. Move it there."
            )
        if all(isinstance(table.get("limit_states"), dict) for table in (shared, own)):
            own["limit_states"] = shared["limit_states"] | own["limit_states"]
        expanded.append(shared | own | {"direction": name})
    return expanded


def _most_telling(errors: list[Any], given: Any) -> Any:
    """The first fault. A key that takes several types has an error for each; the nearest counts."""
    place = _place(errors[0]["loc"], given, keep_last=False)
    rivals = [error for error in errors if _place(error["loc"], given, False).startswith(place)]
    if not errors[0]["type"].endswith("_type"):
        return errors[0]
    return max(
        rivals,
        key=lambda error: (
            len(_place(error["loc"], given, False)),
            not error["type"].endswith("_type"),
        ),
    )


def _syntax_advice(text: str, error: Exception) -> str:
    number = re.search(r"line (\d+)", str(error))
    line = "".join(text.split("\n")[int(number[1]) - 1 :][:1]) if number else ""
    if re.search(r"=\s*[-+]?\d+,\d", line):
        return "Write numbers with a decimal point, not a comma."
    if re.search(r"\d[dD][-+]?\d", line):
        return "Write exponents with E, not D."
    if "\\" in line:
        return "Write paths with / between folders, or put them in single quotes."
    if re.search("[“”‘’]", line):
        return "Use straight quotes."
    return "Correct that line."


def _place(
    location: tuple[int | str, ...], given: Any, keep_last: bool, tagged: bool = True
) -> str:
    """The key's path, without the steps that pydantic adds for the members of a union."""
    place = ""
    node = given
    for position, step in enumerate(location):
        if isinstance(node, list) and isinstance(step, int) and step < len(node):
            node = node[step]
            name = node.get("name") if isinstance(node, dict) else None
            if isinstance(name, str) and isinstance(node.get("direction"), str):
                name += f" {node['direction']}"
            place += f"[{name!r}]" if isinstance(name, str) else f"[{step}]"
        elif isinstance(node, dict) and isinstance(step, str):
            if tagged and position == 2 and location[0] in ("structures", "analyses"):
                continue  # the model or the kind, which may also be the name of a key
            key = next((key for key in node if step in (key, key.lower())), None)
            if key is not None or (keep_last and position == len(location) - 1):
                place = f"{place}.{key or step}"
                node = node.get(key)
    return place.lstrip(".")


def _cause(error: Any) -> str:
    kind = error["type"]
    context = error.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        return "this key is missing. Add it."
    if kind == "union_tag_not_found":
        key = context["discriminator"].strip("'")
        misspelt = get_close_matches(key, list(error["input"]), n=1)
        return f"the key '{key}' is missing. " + (
            f"Is '{misspelt[0]}' meant for it?" if misspelt else "Add it."
        )
    if kind == "union_tag_invalid":
        choices = re.findall("'([^']+)'", context["expected_tags"])
        key = context["discriminator"].strip("'")
        return f"there is no {key} '{context['tag']}'. {suggest(context['tag'], choices)}"
    found = repr(error["input"])
    found = found if len(found) <= 60 else found[:57] + "..."
    advice = f"Give {_WANTED[kind].format(**context)}." if kind in _WANTED else f"{error['msg']}."
    return f"the value is {found}. {advice}"
