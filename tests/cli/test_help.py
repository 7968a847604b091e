import re

from geoemf.cli.app import app


def commands(group=app, words=()):
    for command in group.registered_commands:
        yield (*words, command.name or command.callback.__name__)
    for inner in group.registered_groups:
        yield from commands(inner.typer_instance, (*words, inner.name))


def test_a_flag_looks_the_same_in_every_command_and_shows_no_python_type(cli):
    values = {}
    for words in commands():
        run = cli(*words, "--help")
        assert run.status == 0
        assert not re.search(r"[<{]|\[\[|\[default", run.out)
        for flag, value in re.findall(r"^  (--[\w-]+) (\S+)", run.out, re.MULTILINE):
            values.setdefault(flag, set()).add(value)
    assert values["--radius-km"] == {"KM"}
    assert {flag for flag, seen in values.items() if len(seen) > 1} == {"--out", "--model"}


def test_the_list_of_commands_cuts_no_sentence_short(cli):
    assert "..." not in cli("--help").out.partition("Commands:")[2]
