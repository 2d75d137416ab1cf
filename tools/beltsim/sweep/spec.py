"""The sweep file. These classes are both its parser and its JSON Schema."""

import itertools
import json
import math
import random
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from beltsim.errors import InputError, choices_hint
from beltsim.io.text import read_json
from beltsim.program import find_shipped

FORMAT = 1
MOST_MEMBERS = 10_000
Key = Annotated[str, Field(pattern=r"^[\w$]+(\.[\w$]+)*$")]
Text = Annotated[str, Field(min_length=1)]
# JSON Schema counts 2.0 as an integer.
_WHOLE = BeforeValidator(lambda x: int(x) if isinstance(x, float) and x.is_integer() else x)
Count = Annotated[int, Field(ge=1), _WHOLE]
PositivePair = Annotated[list[Annotated[float, Field(gt=0)]], Field(min_length=2, max_length=2)]
Value = TypeVar("Value")
ByKey = Annotated[dict[Key, Value], Field(json_schema_extra={"additionalProperties": False})]
_LAWS = ("uniform", "log_uniform", "log_normal")


class _Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", strict=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


class Event(_Section):
    """One storm, or any other named case."""

    name: Text
    base: Text | None = None
    """A run configuration in place of the sweep's."""
    set: ByKey[Any] = {}
    """Dotted keys and their values, as for --set."""


class Distribution(_Section):
    """What a key is drawn from: one of uniform, log_uniform and log_normal."""

    model_config = ConfigDict(json_schema_extra={"oneOf": [{"required": [key]} for key in _LAWS]})

    uniform: Annotated[list[float], Field(min_length=2, max_length=2)] | None = None
    """The least and the largest value."""
    log_uniform: PositivePair | None = None
    """The least and the largest value; even in the logarithm."""
    log_normal: PositivePair | None = None
    """The median, and the factor of one standard deviation."""
    template: Annotated[str, Field(pattern=r"\{\}")] | None = None
    """Text in which {} stands for the number: "{} d", or "{} * 10^(0.5 * kp)"."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(getattr(self, law) is not None for law in _LAWS) != 1:
            raise ValueError(f"give one of {', '.join(_LAWS)}")
        return self

    def quantile(self, fraction: float) -> float:
        """The value below which that fraction of the draws lie, to six digits."""
        if self.uniform:
            value = self.uniform[0] + fraction * (self.uniform[1] - self.uniform[0])
        elif self.log_uniform:
            value = self.log_uniform[0] ** (1 - fraction) * self.log_uniform[1] ** fraction
        else:
            assert self.log_normal
            value = self.log_normal[0] * self.log_normal[1] ** NormalDist().inv_cdf(fraction)
        return float(f"{value:.6g}")


class Draws(_Section):
    """Members with keys drawn at random. More members leave the earlier ones as they were."""

    members: Count
    seed: Annotated[int, _WHOLE] = 0
    keys: Annotated[ByKey[Distribution], Field(min_length=1)]


class Resources(_Section):
    """What each member needs."""

    threads: Count = 1
    memory_mb: Count = 2000
    """For Slurm."""
    minutes: Count = 60
    """Slurm's time limit. A member that it stops goes on from its checkpoint the next time."""
    partition: Annotated[str, Field(pattern=r"^[\w.,-]+$")] | None = None
    account: Annotated[str, Field(pattern=r"^[\w.@-]+$")] | None = None


class Sweep(_Section):
    """A beltsim sweep: a member for each combination of an event, varied values and a draw."""

    schema_file: str | None = Field(None, alias="$schema")
    """For editors."""
    format: Literal[1] = 1
    title: str = ""
    base: Text | None = None
    """The run configuration: a path relative to this file, or a shipped name."""
    set: ByKey[Any] = {}
    """Dotted keys and their values for every member, as for --set."""
    events: list[Event] = []
    vary: ByKey[Annotated[list[Any], Field(min_length=1)]] = {}
    """Dotted keys, each with the list of its values."""
    random: Draws | None = None
    output: Text | None = None
    """The gathered netCDF file, relative to the working directory."""
    resources: Resources = Resources()


@dataclass(frozen=True)
class Member:
    """One run: a configuration, the values to set in it, and those that tell it from the others."""

    name: str
    base: Path
    settings: dict[str, Any]
    varied: dict[str, Any]


def read_sweep(path: Path) -> Sweep:
    """Parses and checks the file."""
    content = read_json(path)
    version = content.get("format") if isinstance(content, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{path}: format: it is version {version}, and this release reads up to {FORMAT}."
        )
    try:
        return Sweep.model_validate(content)
    except ValidationError as error:
        faults = error.errors()
        fault = next((each for each in faults if each["type"] == "extra_forbidden"), faults[0])
        place = [str(part) for part in fault["loc"] if part != "[key]"]
        if fault["type"] == "extra_forbidden":
            cause = f"unknown key. {choices_hint(place[-1], _keys_at(place[:-1]))}"
        elif fault["type"] == "missing":
            cause = "this key is required."
        elif fault["type"] in ("model_type", "dict_type"):
            cause = "it must be an object, in braces."
        else:
            found = json.dumps(fault["input"], ensure_ascii=False)[:80]
            cause = f"{fault['msg'].removeprefix('Value error, ')}; found {found}."
        raise InputError(": ".join(filter(None, [str(path), ".".join(place), cause]))) from error


def _keys_at(place: list[str]) -> list[str]:
    sections: dict[str, type[_Section]] = {"events": Event, "resources": Resources, "random": Draws}
    section = Sweep if not place else Distribution if "keys" in place else sections[place[0]]
    return [field.alias or name for name, field in section.model_fields.items()]


def list_members(sweep: Sweep, path: Path) -> list[Member]:
    """Every member, with the events slowest and the draws fastest."""
    _check_keys(sweep, path)
    count = max(1, len(sweep.events)) * math.prod(len(values) for values in sweep.vary.values())
    count *= sweep.random.members if sweep.random else 1
    if count > MOST_MEMBERS:
        raise InputError(f"{path}: it makes {count} members, and the limit is {MOST_MEMBERS}.")

    members, draws = [], _draws(sweep.random)
    events: list[Event | None] = [*sweep.events] or [None]
    for event in events:
        base = _locate(path, (event.base if event else None) or sweep.base)
        for values, (draw, drawn, texts) in itertools.product(
            itertools.product(*sweep.vary.values()), draws
        ):
            varied = dict(zip(sweep.vary, values, strict=True))
            words = [event.name if event else ""]
            words += [f"{key}={as_text(value)}" for key, value in varied.items()]
            settings: dict[str, Any] = {}
            # Later settings come later on the command line, so they win inside a section too.
            for layer in (sweep.set, event.set if event else {}, varied, texts):
                settings = {key: settings[key] for key in settings if key not in layer} | layer
            name = ", ".join(filter(None, [*words, draw]))
            labels = {"event": event.name} if event else {}
            members.append(Member(name, base, settings, labels | varied | drawn))
    return members


def as_text(value: Any) -> str:
    """A setting's value as people write it."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _check_keys(sweep: Sweep, path: Path) -> None:
    if not (sweep.events or sweep.vary or sweep.random):
        raise InputError(f'{path}: it lists no members. Add "events", "vary" or "random".')
    lists = {
        f"vary.{key}": [as_text(each) for each in values] for key, values in sweep.vary.items()
    }
    for place, names in (lists | {"events": [event.name for event in sweep.events]}).items():
        if repeated := [name for name in set(names) if names.count(name) > 1]:
            raise InputError(f'{path}: {place}: "{repeated[0]}" stands twice. Remove one.')
    if both := sorted(sweep.vary.keys() & (sweep.random.keys if sweep.random else {}).keys()):
        raise InputError(f'{path}: {both[0]} is in both "vary" and "random". Keep one.')


def _locate(path: Path, base: str | None) -> Path:
    if base is None:
        raise InputError(f"{path}: base: name a run configuration, here or in every event.")
    found = path.parent / base if (path.parent / base).is_file() else find_shipped(base, "config")
    if found is None:
        raise InputError(f"{path}: base: {base} is neither beside this file nor a shipped name.")
    return found.absolute()


def _draws(draws: Draws | None) -> list[tuple[str, dict[str, float], dict[str, Any]]]:
    """The name of each draw, its numbers, and the settings that they make."""
    if draws is None:
        return [("", {}, {})]
    found = []
    for index in range(draws.members):
        numbers, settings = {}, dict[str, Any]()
        for key, distribution in draws.keys.items():
            # Python keeps random() the same for a given seed in every version.
            fraction = random.Random(f"{draws.seed} {key} {index}").random()
            numbers[key] = number = distribution.quantile(fraction)
            template = distribution.template
            settings[key] = template.replace("{}", repr(number)) if template else number
        found.append((f"draw {index}", numbers, settings))
    return found
