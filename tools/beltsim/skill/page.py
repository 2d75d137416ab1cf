"""Writes the findings into the page on skill, between its marks."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import matplotlib as mpl

from beltsim.io.files import replacing
from beltsim.plots import style
from beltsim.skill import assimilated, belt, forecasts, hindcasts
from beltsim.skill.study import Finding, Study, Target

# Soundness speaks of every run before it.
PARTS: dict[str, Callable[[Study], Finding]] = {
    "parameters": hindcasts.parameters,
    "belt": belt.whole_belt,
    "may_2024": belt.may_2024,
    "heart": hindcasts.heart,
    "mageis": hindcasts.mageis,
    "geostationary": hindcasts.geostationary,
    "hiss": hindcasts.hiss,
    "march_2013": hindcasts.march_2013,
    "start": hindcasts.start,
    "soundness": hindcasts.soundness,
    "twin": assimilated.twin_experiment,
    "linear": assimilated.linear,
    "withheld": assimilated.withheld,
    "forecast": forecasts.geostationary,
    "known_and_held": forecasts.known_and_held,
    "whole_forecast": forecasts.whole_model,
}


def with_block(page: str, name: str, text: str) -> str:
    """The page with new text between a part's marks, which are added where it has none."""
    block = f"<!-- {name} -->\n{text}\n<!-- /{name} -->"
    page, count = re.subn(rf"(?s)<!-- {name} -->.*?<!-- /{name} -->", lambda _: block, page)
    return page if count else f"{page}\n{block}\n"


def write_page(study: Study, page: Path, parts: Sequence[str]) -> list[Target]:
    """Brings these parts up to date, with their pictures in a folder of the page's name."""
    folder = page.with_suffix("")
    folder.mkdir(parents=True, exist_ok=True)
    targets: list[Target] = []
    for name in (name for name in PARTS if name in parts):
        with mpl.rc_context(style.SETTINGS):
            finding = PARTS[name](study)
            for file, figure in finding.pictures.items():
                with replacing(folder / file) as pending:
                    figure.savefig(pending, dpi=110)
        links = [f"![{Path(file).stem}]({folder.name}/{file})" for file in finding.pictures]
        before = page.read_text(encoding="utf-8") if page.exists() else "# Skill\n"
        with replacing(page) as pending:
            text = with_block(before, name, "\n\n".join([finding.text, *links]))
            pending.write_text(text, encoding="utf-8")
        targets += finding.targets
    return targets
