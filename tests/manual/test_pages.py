"""The manual tells the truth: its blocks run, and all that it names exists."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest
import typer
from markdown_it import MarkdownIt

from shoal.cli import app
from shoal.results.report.timeline import _KINDS

ROOT = Path(__file__).parents[2]
PAGES = sorted(
    path.relative_to(ROOT).as_posix()
    for pattern in ("*.md", "docs/**/*.md", "examples/*.md")
    for path in ROOT.glob(pattern)
)
COMMANDS = typer.main.get_command(app).commands
PUBLIC = ("shoal", "shoal.env", "shoal.formation", "shoal.planning", "shoal.vehicles")


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def tokens_of(page):
    for token in MarkdownIt().enable("table").parse(text_of(page)):
        yield token
        yield from token.children or []


def code_lines(page):
    for token in tokens_of(page):
        if token.type == "code_inline" or (token.type == "fence" and token.info == "sh"):
            for line in token.content.replace("\\\n", " ").splitlines():
                yield line.partition(" #")[0]


def flags_of(command):
    flags = (flag for option in command.params for flag in option.opts + option.secondary_opts)
    return {flag for flag in flags if flag.startswith("--")}


def listed_names():
    return dict(re.findall(r"^\| `(shoal\.[\w.]+)(\(.*?\))?`", text_of("docs/python.md"), re.M))


# test_examples.py follows the how-tos, and checks what they leave.
@pytest.mark.parametrize("page", [page for page in PAGES if "how-to" not in page])
def test_each_block_runs(page, follow):
    follow(page)


@pytest.mark.parametrize("page", PAGES)
def test_each_quoted_command_flag_target_and_path_exists(page):
    targets = re.findall(r"^([\w-]+):", text_of("Makefile"), re.M)
    for line in code_lines(page):
        for name, rest in re.findall(r"(?:^|[\s/])shoal ([a-z]+)([^&|;]*)", line):
            assert name in COMMANDS, line
            assert set(re.findall(r"--[\w-]+", rest)) <= flags_of(COMMANDS[name]) | {"--help"}, line
        for target in re.findall(r"^make ([\w-]+)", line):
            assert target in targets, line
        for path in re.findall(r"(?<![\w/])(?:benchmarks|examples|tests|src|docs)/[\w./-]+", line):
            assert (ROOT / path).exists(), line


@pytest.mark.parametrize("page", PAGES)
def test_each_link_leads_somewhere(page):
    links = [token.attrs["href"] for token in tokens_of(page) if token.type == "link_open"]
    for link in links + re.findall(r'<img src="(.+?)"', text_of(page)):
        if "://" in link:
            continue
        name, _, anchor = link.partition("#")
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), link
        if anchor:
            unlinked = re.sub(r"\]\(.*?\)", "", text_of(target).lower())
            headings = re.findall(r"^#+ (.+)", unlinked, re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], link


def test_the_readme_links_to_every_page():
    readme = text_of("README.md")
    assert not [page for page in PAGES if page.startswith("docs") and f"({page})" not in readme]


def test_every_command_and_flag_is_in_the_manual():
    quoted = {word for page in PAGES for line in code_lines(page) for word in line.split()}
    for name, command in COMMANDS.items():
        assert f"| `shoal {name}" in text_of("docs/commands.md")
        assert flags_of(command) <= quoted, name


def test_every_kind_of_event_that_a_report_words_is_in_the_manual():
    rows = text_of("docs/run-folder.md").partition("## `events.jsonl`")[2]
    first_cells = " ".join(re.findall(r"^\|(.+?)\|", rows, re.M))
    assert not [kind for kind in _KINDS if f"`{kind}`" not in first_cells]


def test_the_api_page_lists_exactly_what_is_exported_with_its_arguments():
    exported = {
        f"{module}.{name}": getattr(import_module(module), name)
        for module in PUBLIC
        for name in import_module(module).__all__
    }
    assert listed_names().keys() == exported.keys()
    for name, written in listed_names().items():
        if written:
            real = [
                p.name if p.default is p.empty else f"{p.name}={p.default!r}"
                for p in inspect.signature(exported[name]).parameters.values()
            ]
            assert written == f"({', '.join(real)})", name


@pytest.mark.parametrize("page", [*PAGES, "examples/own-law/buddy_law.py"])
def test_the_manual_uses_only_public_names(page):
    text = text_of(page)
    used = set(re.findall(r"(?<![\w/-])shoal(?:\.\w+)+", text))
    for module, names in re.findall(r"^from (shoal\S*) import (.+)", text, re.M):
        used |= {f"{module}.{name}" for name in names.split(", ")}
    assert used <= {*listed_names(), *PUBLIC, "shoal.laws"}
