"""A model, opened on an engine and ready to analyse."""

import dataclasses
import functools
import hashlib
import numbers
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abr_edge import arguments
from abr_edge.errors import InputError
from abr_edge.inference import engines, library
from abr_edge.inference.core import Core, LaterVersionError, Network, Runner
from abr_edge.inference.model_folder import network_file, read_model_file, verify
from abr_edge.inference.pack import NETWORKS, PACK_FILE, has_networks
from abr_edge.inference.resources import find_model, released_model
from abr_edge.results import Model, Result
from abr_edge.series import Series

_OTHER_SPECIES = {"human": "mouse", "mouse": "human"}


class Analyzer:
    """Finds the waves and the threshold of a series. One may be shared between threads, or
    pickled for other processes.

    species: whose released model to use; `human` unless `model` says otherwise.
    engine: `native`, `onnx` or `tflite`.
    model: a released model's name, such as `human-licensed`, or a folder that `abr-edge train`
        or `export` wrote.
    provider: the native kernel, the ONNX execution provider, or `reference` or `xnnpack`.
    precision: `int8`, or `float` on the onnx and tflite engines.
    threads: for the onnx and tflite engines.
    """

    def __init__(
        self,
        species: str | None = None,
        engine: str = "native",
        *,
        model: str | os.PathLike[str] | None = None,
        provider: str | None = None,
        precision: str = "int8",
        threads: int = 1,
    ) -> None:
        arguments.instance("species", species or "", str, "'human' or 'mouse'")
        arguments.instance("provider", provider or "", str, "a provider's name, such as 'cpu'")
        _check_choice(engine, precision, threads)
        self.engine, self.precision, self._threads = engine, precision, int(threads)
        self.provider = _find_provider(engine, provider)
        path = released_model(species or "human") if model is None else find_model(model)
        pack_path = path if path.is_file() else path / PACK_FILE
        pack = read_model_file(pack_path)
        self._core = _open_pack(pack_path, pack, self.provider if engine == "native" else None)
        self.settings, self.species = self._core.settings, self._core.settings.species
        if species and species != self.species:
            raise InputError(f"{path}: this model is for {self.species}, not {species}")

        self.files = [pack_path]
        self._choice = {
            "species": species,
            "engine": engine,
            # A released model goes by its name, so that another installation finds its own copy.
            "model": model if model is None or Path(model) != path else path.absolute(),
            "provider": provider,
            "precision": precision,
            "threads": threads,
        }
        self._runner: Runner | None = None
        identity = hashlib.sha256(pack)
        if engine != "native":
            names = [network_file(network, precision, engine) for network in NETWORKS]
            self.files += [pack_path.with_name(name) for name in names]
            contents = {file.name: read_model_file(file) for file in self.files}
            verify(pack_path.parent, contents)
            self._runner = self._open_networks(contents)
            if not has_networks(pack):
                identity = hashlib.sha256(b"".join(contents.values()))
        self.sha256 = identity.hexdigest()
        self.model = self._describe()

    def analyze(self, series: Series) -> Result:
        """Raises InputError for a waveform that cannot be used, and says why."""
        _check_series(series)
        result = self._core.analyze(series, self._runner, self.model)
        if not (doubt := self._species_doubt(series, result)):
            return result
        threshold = dataclasses.replace(result.threshold, needs_review=True)
        return dataclasses.replace(result, threshold=threshold, warnings=(doubt, *result.warnings))

    def network_inputs(self, series: Series) -> dict[str, NDArray[np.int8]]:
        """The preprocessed tensors of both networks, to feed a runtime of your own.

        `waveform` has one for each level that is not flat, loudest first.
        """
        _check_series(series)
        seen: dict[str, list[NDArray[np.int8]]] = {network: [] for network in NETWORKS}

        def record(network: str, tensor: NDArray[np.int8]) -> NDArray[np.float32]:
            seen[network].append(tensor)
            return self.run_network(network, tensor)

        self._core.analyze(series, record)
        return {
            network: np.array(tensors, np.int8).reshape(-1, *self.settings.input_shape(network))
            for network, tensors in seen.items()
        }

    def run_network(self, network: str, tensor: NDArray[np.int8]) -> NDArray[np.float32]:
        """One network alone, on one input. Gives its outputs' real values, end to end."""
        if network not in NETWORKS:
            raise InputError(f"no network {network!r}; use {' or '.join(NETWORKS)}")
        shape = self.settings.input_shape(network)
        arguments.instance("tensor", tensor, np.ndarray, f"a NumPy array of int8 {shape}")
        if tensor.dtype != np.int8 or tensor.shape != shape:
            raise InputError(f"the input is {tensor.dtype} {tensor.shape}; give int8 {shape}")
        return (self._runner or self._core.run)(network, tensor)

    def __repr__(self) -> str:
        return f"<Analyzer {self.model.name}: {self.engine}, {self.provider}, {self.precision}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """The model is opened again from its files, since what is open cannot be pickled."""
        return _reopen, (self.sha256, self._choice)

    def _species_doubt(self, series: Series, result: Result) -> str | None:
        if series.species and series.species.casefold() != self.species:
            return f"the file implies a {series.species}, but the model is for a {self.species}"
        other = _OTHER_SPECIES.get(self.species)
        if other and result.warnings and _unlike_species_text() in result.warnings:
            return f"this may be a {other} recording; if so, use the {other} model"
        return None

    def _describe(self) -> Model:
        settings = self.settings
        return Model(
            species=self.species,
            sha256=self.sha256,
            engine=self.engine,
            provider=self.provider,
            precision=self.precision,
            waves=settings.waves,
            key_wave=settings.key_wave,
            start_ms=settings.start_ms,
            end_ms=settings.start_ms + 1000 * settings.length / settings.rate_hz,
            snap_ms=settings.snap_ms,
            trough_ms=settings.trough_ms,
        )

    def _open_networks(self, contents: dict[str, bytes]) -> Runner:
        opened: dict[str, Network] = {}
        for network, file in zip(NETWORKS, self.files[1:], strict=True):
            try:
                run = engines.load(self.engine).open_network(
                    contents[file.name], self.provider, self._threads
                )
                silence = np.zeros(self.settings.input_shape(network), np.int8)
                run(silence).reshape(self.settings.output_count(network))
            except InputError:
                raise
            except Exception as error:  # each runtime has exceptions of its own
                reason = " ".join(str(error).split())[:300]
                raise InputError(
                    f"{file}: it does not run on {self.provider} ({reason}); export the model "
                    "again, or choose another provider"
                ) from None
            opened[network] = run
        return lambda network, tensor: opened[network](tensor)


@functools.cache
def _unlike_species_text() -> str:
    return library.review_texts(library.REVIEW_OTHER_SPECIES)[0]


def _reopen(sha256: str, choice: dict[str, Any]) -> Analyzer:
    analyzer = Analyzer(**choice)
    if analyzer.sha256 != sha256:
        raise InputError(
            f"{analyzer.files[0]}: the model has changed since the Analyzer was pickled; "
            "make a new Analyzer"
        )
    return analyzer


def _check_series(series: object) -> None:
    if not isinstance(series, Series):
        wanted = "one Series: an item of abr_edge.read(path), or Series.from_array(...)"
        raise arguments.wrong_type("series", series, wanted)


def _check_choice(engine: str, precision: str, threads: int) -> None:
    if not isinstance(engine, str) or engine not in engines.PRECISIONS:
        raise InputError(f"no engine {engine!r}; use {', '.join(engines.PRECISIONS)}")
    if precision not in (offered := engines.PRECISIONS[engine]):
        raise InputError(
            f"the {engine} engine has no precision {precision!r}; use {', '.join(offered)}"
        )
    if not isinstance(threads, numbers.Integral):
        raise arguments.wrong_type("threads", threads, "a whole number")
    if threads < 1 or (threads > 1 and engine == "native"):
        raise InputError(f"threads is {threads}; use 1, or more on the onnx and tflite engines")


def _find_provider(engine: str, wanted: str | None) -> str:
    available = engines.providers(engine)
    provider = (wanted or available[0]).lower().removesuffix("executionprovider")
    if provider not in available:
        advice = "" if engine == "native" else f"; {engines.load(engine).PROVIDER_ADVICE}"
        raise InputError(
            f"no {engine} provider {wanted!r} here; use {', '.join(available)}{advice}"
        )
    return provider


def _open_pack(path: Path, pack: bytes, kernel: str | None) -> Core:
    try:
        core = Core(pack, kernel)
        if has_networks(pack):
            core.selftest()
    except LaterVersionError as error:
        raise InputError(f"{path}: {error}; upgrade abr-edge") from None
    except InputError as error:
        raise InputError(f"{path}: {error}; copy or export the model again") from None
    if kernel and not has_networks(pack):
        raise InputError(f"{path}: this model has no native networks; use --engine onnx or tflite")
    return core
