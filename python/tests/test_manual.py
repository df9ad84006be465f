"""The manual's links, commands, study keys, queries and R code, against the product."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import click
import pytest
import yaml
from building import ROOT
from click.testing import CliRunner
from pydantic import ValidationError

from bycatch.cli.main import main
from bycatch.study.schema import Study

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for pattern in ("*.md", "docs/*.md", "examples/*/README.md")
    for path in sorted(ROOT.glob(pattern))
}
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def blocks(page, *languages):
    return [code for language, code in BLOCK.findall(PAGES[page]) if language in languages]


def prose(page):
    return BLOCK.sub("", PAGES[page])


def commands(page, program):
    """The arguments of each call of a program, in a block or in a sentence."""
    lines = [line for code in blocks(page, "sh", "bat", "powershell") for line in code.splitlines()]
    for line in lines + re.findall(r"`([^`]+)`", prose(page)):
        if call := re.match(rf"(?:\S*[/\\])?{program} (.*)", line.strip(), re.DOTALL):
            yield shlex.split(re.sub(r" [<>] \S+$", "", call[1]), comments=True)


def parse(group, arguments):
    """Raises an error for a command, flag or choice that does not exist. Files need not exist."""
    command = group
    while isinstance(command, click.Group) and arguments:
        if arguments[0].startswith("-"):
            break
        command, arguments = command.commands[arguments[0]], arguments[1:]
    context = click.Context(command)
    options = {flag: each for each in command.get_params(context) for flag in each.opts + each.secondary_opts}
    for flag, value in zip(arguments, [*arguments[1:], None], strict=False):
        if re.fullmatch(r"--[\w-]+", flag) and isinstance(options[flag].type, click.Choice) and value:
            assert value in options[flag].type.choices or value.isupper()
        elif re.fullmatch(r"-[a-z]+", flag):
            assert flag[:2] in options


def unknown_keys(fragment):
    try:
        Study.model_validate(fragment)
    except ValidationError as invalid:
        return [
            each["loc"]
            for each in invalid.errors()
            if each["type"] in ("extra_forbidden", "union_tag_invalid")
        ]
    return []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = ((ROOT / page).parent / file).resolve() if file else ROOT / page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target.relative_to(ROOT).as_posix()), f"{file}#{anchor}"


def test_the_index_lists_every_page():
    pages = {Path(page).name for page in PAGES if page.startswith("docs/")} - {"README.md"}
    assert {page for page in pages if f"]({page})" not in PAGES["docs/README.md"]} == set()


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_their_flags_exist(page):
    for arguments in commands(page, "bycatch"):
        parse(main, arguments)
    targets = re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(encoding="utf-8"), re.MULTILINE)
    for arguments in commands(page, "make"):
        assert {word for word in arguments if "=" not in word} <= set(targets)
    for arguments in (*commands(page, "python"), *commands(page, "pytest")):
        assert [word for word in arguments if word.endswith(".py") and not (ROOT / word).exists()] == []


@pytest.mark.parametrize("line", ["biuld", "build --outptu x", "build -x", "init x --example no_such"])
def test_a_wrong_command_is_noticed(line):
    with pytest.raises((KeyError, AssertionError)):
        parse(main, line.split())


@pytest.mark.parametrize("page", [page for page in PAGES if page != "CONTRIBUTING.md"])
def test_study_keys_exist(page):
    # An indented fragment does not say where its keys belong.
    for code in (code for code in blocks(page, "yaml") if not re.match(r"(#.*\n)* ", code)):
        assert unknown_keys(yaml.safe_load(code) or {}) == []


def test_a_wrong_study_key_is_noticed():
    assert unknown_keys({"hauls": {"efort": "hours"}}) == [("hauls", "efort")]


def test_every_study_key_and_mart_is_in_the_manual():
    schema = json.loads((ROOT / "study.schema.json").read_text(encoding="utf-8"))
    names = {key for part in (schema, *schema["$defs"].values()) for key in part.get("properties", {})}
    names |= {model.stem for model in ROOT.glob("models/**/marts/**/*.*") if model.suffix in (".sql", ".py")}
    manual = " ".join(text for page, text in PAGES.items() if page.startswith("docs/"))
    assert names - set(re.findall(r"\w+", manual)) == set()


@pytest.mark.slow
def test_dbts_commands_and_their_flags_exist():
    from dbt.cli.main import cli

    for page in PAGES:
        for arguments in commands(page, "dbt"):
            parse(cli, arguments)


def run(folder, *arguments):
    with chdir(folder):
        done = CliRunner().invoke(main, arguments)
    assert done.exit_code == 0, f"{arguments}\n{done.output}"
    return done.output


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    """Follows the tutorial. Gives its folder, and each output that it shows beside what was printed."""
    folder, printed, outputs = tmp_path_factory.mktemp("tutorial"), "", []
    for language, code in BLOCK.findall(PAGES["docs/tutorial.md"]):
        if language == "sh":
            printed = "".join(run(folder, *shlex.split(line)[1:]) for line in code.splitlines())
        elif language == "yaml":
            adds, name = re.match(r"# (Add to the end of )?(\S+)\n", code).groups()
            with (folder / name).open("a" if adds else "w", encoding="utf-8") as study:
                study.write(code)
        else:
            outputs.append((code, printed))
    return folder, outputs


@pytest.mark.slow
def test_the_tutorial_prints_what_it_shows(tutorial):
    _, outputs = tutorial
    assert outputs
    for shown, printed in outputs:
        assert shown in printed


@pytest.mark.slow
@pytest.mark.parametrize("needs_duckdb", [False, True])
def test_the_r_code_runs_on_the_tutorials_results(tutorial, needs_duckdb):
    def rscript(code):
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        options = {"cwd": tutorial[0], "env": os.environ | {"PATH": path}, "capture_output": True}
        return subprocess.run(["Rscript", "-"], input=code, text=True, **options)

    if not shutil.which("Rscript") or (needs_duckdb and rscript("library(duckdb)").returncode):
        pytest.skip("R, or its duckdb package, is not installed.")
    code = "\n".join(code for code in blocks("docs/r.md", "r") if ("duckdb" in code) == needs_duckdb)
    done = rscript("options(warn = 2)\n" + code)
    assert code and done.returncode == 0, done.stderr


@pytest.mark.slow
def test_the_example_queries_give_rows(tmp_path):
    run(tmp_path, "init", "demo")
    run(tmp_path, "build", "demo")
    for sql in blocks("docs/marts.md", "sql"):
        assert len(run(tmp_path, "query", sql, "--csv").splitlines()) > 1, sql
    for page in ("README.md", "docs/command.md", "docs/marts.md"):
        for name, *arguments in commands(page, "bycatch"):
            if name == "query" and arguments and arguments[0].startswith(("select", "show")):
                run(tmp_path, name, *arguments)


@pytest.mark.filterwarnings("ignore::bycatch.estimators.BycatchWarning")
def test_the_python_examples_cover_their_simulated_truth():
    names = {}
    exec(blocks("docs/python.md", "python")[0], names)
    exec(blocks("README.md", "python")[0], names)
    for fit in ("ratio", "model", "fit"):
        years = names[fit]["annual_bycatch"]
        assert len(years) == 3 and (years.ci_lower < 500).all() and (years.ci_upper > 500).all()
