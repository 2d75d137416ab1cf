"""beltsim-report"""

import sys
from collections.abc import Sequence
from pathlib import Path

from beltsim.cli.common import exit_status, new_parser
from beltsim.plots.reporting import report


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    parser = new_parser(
        "beltsim-report",
        "Writes one self-contained HTML page: the verdict, the pictures and the configuration.",
    )
    parser.add_argument("file", metavar="FILE", help="a result, an ensemble or a table")
    parser.add_argument("-o", "--output", metavar="PAGE", help="default: FILE.html")
    arguments = parser.parse_args(argv)
    output = arguments.output or Path(arguments.file).stem + ".html"

    def write() -> None:
        report(arguments.file, output)
        print(output)

    return exit_status(write)


if __name__ == "__main__":
    sys.exit(main())
