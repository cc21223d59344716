import shutil

import pytest

from benchmarks.firmware import BRIDGE, builds, link, released_packs


@pytest.fixture(scope="session")
def human_pack():
    return released_packs()["human"]


@pytest.fixture(scope="session")
def real_exchanges(real_series, human_pack):
    """The real human series, one waveform at a time, with this PC's replies."""
    script = link.Script(human_pack)
    for series in real_series:
        long = len(series.waveforms[0].samples) > 500  # the emulated UART is slow
        script.analyze(series, "int16" if long else "float32")
    assert all(exchange.reply[:4] == link.words(0) for exchange in script.exchanges)
    return script.exchanges


@pytest.fixture(scope="session")
def real_vectors(real_exchanges, tmp_path_factory):
    path = tmp_path_factory.mktemp("real") / "real.vectors"
    path.write_bytes(link.as_vectors(real_exchanges))
    return path


@pytest.fixture(scope="session")
def host_build(tool, tmp_path_factory):
    """Of a copy of the folder, as a recorder's maker would have it."""
    tool("cmake")
    folder = tmp_path_factory.mktemp("host")
    source = shutil.copytree(BRIDGE, folder / "firmware_bridge")
    return builds.build(folder / "build", f"-DCMAKE_C_COMPILER={tool('gcc')}", source=source)
