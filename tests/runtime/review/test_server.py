"""The app's server lets no one else in, and keeps nothing."""

import json
import os
import signal
import stat
import subprocess
import sys

import pytest

from abr_edge.formats.table_writer import as_table
from tests import apps, recorders

COMMAND = [sys.executable, "-m", "abr_edge", "app"]
TABLE = as_table([recorders.ear("Zebedee")]).encode()
ROUTES = ["", "progress", "batches", "corrections", "quit", "nowhere"]
ROUTES += [f"batches/1/{action}" for action in ("room", "file", "analyze", "remove")]


@pytest.fixture
def home(tmp_path):
    """An environment in which all that the app writes lands in the scratch folder."""
    places = ("HOME", "TMPDIR", "XDG_RUNTIME_DIR")
    return os.environ | dict.fromkeys(places, str(tmp_path)) | {"BROWSER": "true"}


@pytest.fixture
def app(home):
    with apps.running([*COMMAND, "--no-browser"], env=home) as started:
        yield started


def test_every_route_refuses_a_stranger(app):
    app.give({"ear.csv": TABLE})
    strangers = [
        {"prefix": "/"},
        {"prefix": f"{app.url.path[:-2]}/"},
        {"prefix": f"/{'x' * 32}/"},
        {"headers": {"Host": f"clinic.example:{app.url.port}"}},
        {"headers": {"Host": f"localhost:{app.url.port}"}},
        {"headers": {"Origin": "http://clinic.example"}},
        {"headers": {"Origin": "http://127.0.0.1"}},
        {"headers": {"Origin": "null"}},
    ]
    for route in ROUTES:
        for method in ("GET", "POST", "PUT", "OPTIONS"):
            for stranger in strangers:
                status, body = app.request(method, route, **stranger)
                assert status == 403 and b"Zebedee" not in body, (route, method, stranger)
    assert b"Zebedee" in app.request("GET", "", headers={"Origin": f"http://{app.url.netloc}"})[1]


def test_no_file_is_served_and_none_is_left_behind(app, save, tmp_path):
    private = save(TABLE, "private.csv")
    for route in ("private.csv", f"../../..{private}", "page.html"):
        assert app.request("GET", route)[0] == 404
    data = app.give({"../out.csv": TABLE, str(tmp_path / "in.csv"): TABLE, "a/b.csv": TABLE})
    assert [series["source"] for series in data["series"]] == ["a/b.csv"]
    assert sum("cannot have this name" in error for error in data["batches"][0]["errors"]) == 2
    app.process.send_signal(signal.SIGTERM)
    assert app.process.wait(60) == 0 and list(tmp_path.iterdir()) == [private]


def test_a_bad_file_gets_its_message_and_the_others_stay(app):
    data = app.give({"good.csv": TABLE, "cut.csv": TABLE[:-300]})
    assert app.post(f"batches/1/room?name=huge.csv&size={2**30}") is False
    assert "Sample rate: the answer is 'fast'" in app.post(
        "batches/1/analyze", "sample_rate_hz=fast"
    )
    data = app.give({"again/good.csv": TABLE})
    huge, cut = data["batches"][0]["errors"]
    assert huge.startswith("huge.csv: over the limit") and cut.startswith("cut.csv, line 5")
    assert len(data["series"]) == 1 and "abr-edge-reading" not in json.dumps(data)


def test_answers_fill_in_only_what_a_file_lacks(app):
    down = recorders.lines(recorders.time_down_rows(recorders.ear(levels_db=(70, 50)))).encode()
    (asked,) = app.give({"down.csv": down})["batches"]
    assert {"unit", "time_zero_ms", "subject", "ear", "level_scale"} <= set(asked["offered"])
    app.post("batches/1/remove")
    answers = {"subject": "P1", "ear": "left", "level_scale": "nHL", "stimulus": "click"}
    found = app.give({"down.csv": down, "named.csv": TABLE}, **answers)["series"]
    assert [series["name"] for series in found] == ["P1, left, click", "Zebedee, left, 8000 Hz"]


def test_a_second_start_returns_to_the_running_app(home, tmp_path):
    with apps.running(COMMAND, env=home) as first:
        if not (noted := list(tmp_path.iterdir())):
            pytest.skip("another program has the app's usual port")
        assert stat.S_IMODE(noted[0].stat().st_mode) == 0o600
        second = subprocess.run(COMMAND, env=home, capture_output=True, text=True, timeout=60)
        assert second.stdout.strip() == first.address
    assert not list(tmp_path.iterdir())
