"""The code in the manual runs as printed, and its tables are current.

`make docs` runs the tutorial, and checks the links.
"""

import inspect
import re
import runpy

import pytest
from support import ROOT, run_briefly

import latsaw
from latsaw.cli.help import help_text

PAGES = {
    path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}


@pytest.mark.parametrize("page", sorted(name for name in PAGES if "```python" in PAGES[name]))
def test_the_code_of_a_page_runs(page, tmp_path):
    run_briefly("\n".join(re.findall(r"```python\n(.*?)```", PAGES[page], re.DOTALL)), tmp_path)


def test_the_tables_follow_from_the_reference_runs():
    rebuild = runpy.run_path(str(ROOT / "docs" / "rebuild.py"))
    for name in rebuild["TABLES"]:
        assert rebuild["rebuilt"](name) == PAGES[name]


FUNCTIONS = [each for each in map(vars(latsaw).get, latsaw.__all__) if inspect.isfunction(each)]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_a_public_function_explains_each_argument_and_its_result(function):
    text, signature = inspect.getdoc(function), inspect.signature(function)
    section = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    assert re.findall(r"^\**(\w+).*\n    \S", section, re.MULTILINE) == list(signature.parameters)
    assert ("Returns\n-------" in text) == (signature.return_annotation is not None)


def test_docstrings_and_the_command_line_share_their_words():
    meaning = latsaw.keys.BEND.help[1:]
    assert all(meaning in " ".join(text.split()) for text in (latsaw.size.__doc__, help_text()))
