"""--only writes just the named files, with the bytes of a whole run."""

import pytest

from tests.support import ROOT

SAMPLE = ROOT / "geoemf" / "sample" / "plan.toml"
COVERAGE = ("coverage", SAMPLE, "--radius-km", 3, "--resolution-m", 200)


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name[0] != "."}


@pytest.mark.parametrize(
    ("command", "choices"),
    [
        (COVERAGE, [["field.tif"], ["map.html", "layers.gpkg"], ["summary.json"]]),
        (("plan", SAMPLE, "--no-report"), [["radials.csv", "itu_notice.txt"], ["project.qgs"]]),
    ],
    ids=["coverage", "plan"],
)
def test_the_named_files_are_those_of_a_whole_run(cli, tmp_path, command, choices):
    cli(*command, "--out", tmp_path)
    whole = files_in(tmp_path)
    for names in choices:
        assert cli(*command, "--out", tmp_path, *(f"--only={name}" for name in names)).status == 0
        assert files_in(tmp_path) == {name: whole[name] for name in (*names, "summary.json")}


def test_a_name_that_the_run_lacks_is_refused_with_the_choices(cli, tmp_path):
    refused = cli(*COVERAGE, "--out", tmp_path / "out", "--only", "field.tiff")
    assert (refused.status, "field.tif," in refused.err, (tmp_path / "out").exists()) == (2, True, False)
