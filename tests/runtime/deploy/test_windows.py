"""The Windows offline folder, installed and used under Wine with conda-forge's Python."""

import json

import pytest

from abr_edge.formats.table_writer import as_table
from tests import apps, recorders


def without_machine(document):
    """Paths are spelt differently, and the kernel may differ."""
    return [{**series, "source": ""} for series in document["series"]], document["model"]["sha256"]


def test_windows_gives_the_results_of_linux(windows_install, cli, data):
    paths = [
        data / "human",
        data / "mouse/labelled.csv",
        data / "files/smartep",
        data / "files/cfts",
    ]
    on_windows = windows_install.run("analyze", *paths, "--json")
    status, on_linux, _ = cli("analyze", *paths, "--json")
    assert on_windows.returncode == status
    expected = without_machine(json.loads(on_linux))
    assert len(expected[0]) > 300 and without_machine(json.loads(on_windows.stdout)) == expected


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_windows_expands_patterns_and_replaces_an_output(windows_install, save, tmp_path, jobs):
    for name in ("Zoë", "Łukasz"):
        save(as_table([recorders.ear(name)]), f"{name}.csv")
    output = save("old", "out.json")
    arguments = ("analyze", "*.csv", "-o", "out.json", "--force", "--jobs", jobs)
    done = windows_install.run(*arguments, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    subjects = {series["subject"] for series in json.loads(output.read_text("utf-8"))["series"]}
    assert subjects == {"Zoë", "Łukasz"}


def test_windows_writes_a_report(windows_install, save, tmp_path):
    save(recorders.WRITERS["xlsx"](recorders.ear("Zebedee")), "ear.xlsx")
    done = windows_install.run("report", "ear.xlsx", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Zebedee" in (tmp_path / "report.html").read_text("utf-8")


def test_the_app_starts_from_its_launcher_and_answers(windows_install):
    command = ["wine", windows_install.folder / "abr-edge app.exe", "--no-browser"]
    with apps.running(command, env=windows_install.environment) as app:
        data = app.give({"Zoë/ear.csv": as_table([recorders.ear("Zebedee")]).encode()})
        assert [series["subject"] for series in data["series"]] == ["Zebedee"]
        assert b"Zebedee" in app.request("GET", "")[1]
