"""Lists what users' programs may rely on. Run it to add new entries to the stored list."""

import dataclasses
import inspect
import typing
from pathlib import Path

import typer.main
from pydantic import BaseModel

import sequela as sq
from sequela import cli

STORED = Path(__file__).with_suffix(".txt")


def signature_entries(name, function):
    """Positions, names and defaults. A required argument is listed as such."""
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name.startswith("_") or each.name == "self":
            continue
        place = position if each.kind == each.POSITIONAL_OR_KEYWORD else each.kind.name.lower()
        default = "" if each.default is each.empty else f" = {each.default!r}"
        if each.default is each.empty and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            default = " is required"
        yield f"{name}({place}: {each.name}{default})"


def python_entries(name, thing):
    yield name
    if inspect.isfunction(thing) or (inspect.isclass(thing) and not issubclass(thing, Exception)):
        yield from signature_entries(name, thing)
    if not inspect.isclass(thing) or issubclass(thing, Exception):
        return
    fields = (
        [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    )
    for member in sorted({*dir(thing), *fields} - set(dir(tuple))):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if callable(method := getattr(thing, member, None)):
                yield from signature_entries(f"{name}.{member}", method)


def command_entries():
    for name, command in typer.main.get_command(cli.app).commands.items():
        yield f"command {name}"
        for each in command.params:
            yield f"command {name} {each.opts[0]}{' is required' if each.required else ''}"


def key_entries(path, annotation):
    """Each key under a type, and each word that a key may be."""
    if typing.get_origin(annotation) is typing.Literal:
        yield from (f"key {path} = {word!r}" for word in typing.get_args(annotation))
    elif inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        for tag in {"kind", "model"} & fields.keys():
            path += f"[{typing.get_args(fields[tag].annotation)[0]}]"
        for key, field in fields.items():
            yield f"key {path}.{key}{' is required' if field.is_required() else ''}"
            yield from key_entries(f"{path}.{key}", field.annotation)
    else:
        for inner in typing.get_args(annotation):
            yield from key_entries(path, inner)


def surface(study_file):
    entries = {*command_entries(), *key_entries("study", study_file)}
    for module in (sq, sq.risk):
        for name in module.__all__:
            entries.update(python_entries(f"{module.__name__}.{name}", getattr(module, name)))
    return entries


def current():
    from sequela.study.settings.study_file import StudyFile

    return surface(StudyFile)


def stored():
    return set(STORED.read_text("utf-8").splitlines())


if __name__ == "__main__":
    STORED.write_text("".join(f"{entry}\n" for entry in sorted(stored() | current())), "utf-8")
