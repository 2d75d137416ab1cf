"""The report, as a browser shows it."""

import re
import shutil

from browser import fields_seen
from small_runs import MARKUP

import beltsim
from beltsim.cli.report import main

# Copies what the browser made of the report in the frame into this page, for --dump-dom to print.
PROBE = """<iframe src="report.html" width="1200" onload="
  const page = this.contentDocument, sizes = [...page.images].map(image => image.naturalWidth);
  document.body.textContent = [page.title, page.querySelector('h1').textContent,
    page.querySelectorAll('script, b').length, sizes.join(' '),
    [...page.querySelectorAll('section')].map(section => section.id).join(' '),
    page.querySelector('.outcome').innerText].join('|')"></iframe>"""


def test_the_page_in_chromium(runs, tmp_path):
    assert main([str(runs / "zeros.nc"), "-o", str(tmp_path / "report.html")]) == 0
    (tmp_path / "probe.html").write_text(PROBE)
    seen = fields_seen(tmp_path / "probe.html", tmp_path / "profile")
    title, heading, elements, widths, sections, outcome = seen
    assert title == heading == MARKUP
    assert elements == "0"
    assert [int(width) > 500 for width in widths.split()] == [True] * 6
    assert sections.replace(" warnings", "") == "verdict pictures configuration"
    assert re.match(r"Use with care: \d of 6 steps did not converge", outcome)
    page = (tmp_path / "report.html").read_text()
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}


def test_the_report_of_an_ensemble_lists_its_members(ensemble, tmp_path):
    beltsim.report(ensemble, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert "4 of 6 members complete" in page
    assert page.count(">refused<") == 2
    assert "<script" not in page


def test_a_page_never_takes_the_place_of_a_result(runs, tmp_path, capsys):
    copy = shutil.copy(runs / "shell.nc", tmp_path)
    assert main([copy, "-o", copy]) == 2
    assert "would be lost" in capsys.readouterr().err
    assert beltsim.open(copy).status == "complete"
