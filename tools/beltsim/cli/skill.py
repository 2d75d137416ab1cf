"""beltsim-skill"""

import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from beltsim.calibration.model_text import model_path
from beltsim.cli.common import exit_status, new_parser
from beltsim.errors import InputError
from beltsim.program import NEWEST_MODEL
from beltsim.skill.measured import Measured
from beltsim.skill.page import PARTS, write_page
from beltsim.skill.study import Study


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status, which is 1 where a target is missed."""
    parser = new_parser(
        "beltsim-skill",
        "Scores a model against the measurements of 2011 to 2015, and writes the figures and\n"
        "pictures into a Markdown page. Text outside the page's marks stays.",
    )
    parser.add_argument("data", metavar="DATA", type=Path, help="the folder of measurements")
    parser.add_argument("-o", "--output", metavar="PAGE", type=Path, default=Path("skill.md"))
    parser.add_argument("--model", default=NEWEST_MODEL, help="a shipped model or a file")
    parser.add_argument(
        "--only",
        nargs="+",
        choices=PARTS,
        default=list(PARTS),
        metavar="PART",
        help="some of: " + ", ".join(PARTS),
    )
    arguments = parser.parse_args(argv)

    def score() -> int:
        if arguments.output.suffix != ".md":
            raise InputError(f"{arguments.output}: the page's name must end in .md.")
        measured, model = Measured(arguments.data), str(model_path(arguments.model))
        with TemporaryDirectory(prefix="beltsim-") as folder:
            study = Study(model, measured, Path(folder))
            targets = write_page(study, arguments.output, arguments.only)
        for target in targets:
            mark = "ok  " if target.met else "MISS"
            print(f"{mark} {target.name}: {target.value:.3g} ({target.wanted})")
        return int(not all(target.met for target in targets))

    return exit_status(score)


if __name__ == "__main__":
    sys.exit(main())
