"""Folders, executors, and what a run may and may not do to files."""

import dataclasses
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from abr_edge.batch import analyze_files
from abr_edge.formats import parts
from tests import recorders
from tests.recorders import ear

PROGRAM = [sys.executable, "-m", "abr_edge"]
WRITING = [("analyze", "out.csv"), ("convert", "out.csv"), ("report", "out.html")]


@pytest.fixture
def study(save, tmp_path):
    for number in range(6):
        save(recorders.arf(ear(f"M{number}")), f"study/cage {number // 2}/{number}.arf")
    save(b"broken", "study/cage 1/broken.arf")
    save(b"\x89PNG\0", "study/photo.png")
    return tmp_path / "study"


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def summary(outcomes):
    return [([a.result for a in o.analyses], o.errors, o.skipped) for o in outcomes]


@pytest.mark.parametrize(
    "executor",
    [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, multiprocessing.get_context("spawn"))],
)
def test_a_callers_executor_gives_the_same_outcomes_in_order(executor, study):
    plain = summary(analyze_files([study]))
    assert [r.subject for results, _, _ in plain for r in results] == [f"M{n}" for n in range(6)]
    assert [sum(len(outcome[at]) for outcome in plain) for at in (1, 2)] == [1, 1]
    with executor(2) as pool:
        assert summary(analyze_files([study], executor=pool)) == plain


def test_only_a_few_files_are_in_flight(save, tmp_path):
    count = 10 * (os.cpu_count() or 1)
    for number in range(count):
        save(b"", f"{number}.csv")
    submitted = []

    class Counting(ThreadPoolExecutor):
        def submit(self, call):
            submitted.append(call)
            return super().submit(call)

    with Counting(1) as pool:
        next(analyze_files([tmp_path], executor=pool))
    assert 1 < len(submitted) <= count // 2


@pytest.mark.parametrize("write", [recorders.arf, recorders.smartep])
def test_ten_times_the_files_need_little_more_memory(write, save, tmp_path, monkeypatch):
    monkeypatch.setattr(parts, "_IN_MEMORY_BYTES", 1)
    repeats = ear(levels_db=(80,) * 8)
    for number in range(44):
        save(write(dataclasses.replace(repeats, subject=str(number))), f"{number < 4}/{number}")

    def peak_bytes(folder, count):
        tracemalloc.start()
        assert sum(len(outcome.analyses) for outcome in analyze_files(folder)) == count
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    few, many = peak_bytes(tmp_path / "True", 4), peak_bytes(tmp_path / "False", 40)
    assert many - few < 36 * sum(w.samples.nbytes for w in repeats.waveforms) / 4


def test_processes_print_what_one_does(study, cli):
    done = subprocess.run(
        [*PROGRAM, "analyze", study, "--json", "--jobs", "2"], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, done.stderr) == cli("analyze", study, "--json")


def test_a_terminal_gets_a_progress_bar(study, cli, monkeypatch):
    assert "/8" not in cli("analyze", study)[2]
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "7/8" in cli("analyze", study)[2]


def test_a_file_named_twice_counts_once(study, cli):
    out = cli("analyze", study / "cage 0", study / "cage 0/0.arf", "--json")[1]
    assert len(json.loads(out)["series"]) == 2


def test_a_lost_level_file_is_a_doubt_about_its_series(save, tmp_path):
    series = ear()
    for at, waveform in enumerate(series.waveforms):
        content = recorders.smartep(dataclasses.replace(series, waveforms=[waveform]))
        save(content[:2000] if at == 2 else content, f"{at}.txt")
    (found,) = [a.result for outcome in analyze_files(tmp_path) for a in outcome.analyses]
    assert found.threshold.needs_review
    assert "2.txt could not be read, so a level may be missing" in found.warnings


@pytest.mark.parametrize("command", ["analyze", "convert", "report"])
def test_no_input_is_overwritten_even_by_force(command, study, save, cli):
    recording, link = study / "cage 0/0.arf", study.parent / "link"
    link.symlink_to(recording)
    cfts = save(recorders.cfts(ear()), "ABR-1-1")
    marks = save("Level\tP1 Latency\n", "ABR-1-1-analyzed.txt")
    before = snapshot(study.parent)
    cases = [(recording, recording), (study, recording), (study, link), (cfts, marks)]
    for source, target in [*cases, (study, study / "cage 1/broken.arf")]:
        status, _, err = cli(command, source, "-o", target, "--force")
        assert status == 2 and "one of the inputs" in err
    assert snapshot(study.parent) == before


@pytest.mark.parametrize(("command", "name"), WRITING)
def test_an_output_is_replaced_only_by_force(command, name, study, save, cli):
    output = save("precious", name)
    status, _, err = cli(command, study / "cage 0", "-o", output)
    assert (status, output.read_text()) == (2, "precious") and "--force" in err
    assert cli(command, study / "cage 0", "-o", output, "--force")[0] == 0
    assert "M1" in output.read_text("utf-8")


@pytest.mark.parametrize(("command", "name"), [("analyze", "out.csv"), ("report", "out.html")])
def test_an_earlier_output_in_the_input_folder_can_be_replaced(command, name, study, cli):
    folder = study / "cage 0"
    assert [cli(command, folder, "-o", folder / name, "--force")[0] for _ in "12"] == [0, 0]


@pytest.mark.parametrize(("command", "name"), WRITING)
@pytest.mark.parametrize(
    ("fault", "status"), [(KeyboardInterrupt(), 130), (OSError(28, "No space left"), 2)]
)
def test_a_failure_while_writing_keeps_the_old_output(
    command, name, fault, status, study, save, cli, monkeypatch
):
    def fail(descriptor):
        raise fault

    output = save("precious", name)
    before = snapshot(study.parent)
    monkeypatch.setattr(os, "fsync", fail)
    assert cli(command, study / "cage 0", "-o", output, "--force")[0] == status
    assert snapshot(study.parent) == before


@pytest.mark.parametrize(("command", "name"), WRITING)
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_run_that_is_stopped_leaves_nothing(command, name, stop, study):
    os.mkfifo(pipe := study.parent / "slow")
    before = snapshot(study.parent)
    arguments = [*PROGRAM, command, study / "cage 0", pipe, "-o", study.parent / name]
    process = subprocess.Popen(
        arguments,
        stderr=subprocess.PIPE,
        text=True,
        # A shell ignores SIGINT in what it runs in the background.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with pipe.open("wb"):  # this waits until the run has finished the folder and opens the pipe
        process.send_signal(getattr(signal, stop))
    err = process.communicate()[1]
    assert process.returncode == (130 if stop == "SIGINT" else -9) and "Traceback" not in err
    assert snapshot(study.parent) == before
