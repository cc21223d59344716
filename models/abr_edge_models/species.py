"""How each species' waveforms are prepared, and what counts as plausible."""

from abr_edge.inference.pack import Settings

SPECIES = {
    "human": Settings(
        species="human",
        # 0.5 to 20.5 ms: from the rise of wave I, to past an infant's Wave V at 500 Hz.
        length=160,
        heat_length=160,
        rate_hz=8000,
        start_ms=0.5,
        min_end_ms=8.0,
        waves=("I", "III", "V"),
        key_wave="V",
        snap_ms=0.3,
        trough_ms=(1.0, 0.8, 1.2, 0.6, 2.5),
        jitter_ms=0.5,
        sure_logit=3.0,
        close_db=10.0,
        min_uv=0.002,
        max_uv=20.0,
        # The Eclipse manual aims for 0.04 uV, but few recordings with 1,000 sweeps reach it.
        noisy_uv=0.1,
        # Clinics high-pass anywhere from 10 to 150 Hz, and the answer should not depend on it.
        slow_ms=10.0,
        version=2,
    ),
    "mouse": Settings(
        species="mouse",
        # 0.4 to 10.4 ms: rigs put wave I anywhere from 1 to 3.5 ms.
        length=160,
        heat_length=160,
        rate_hz=16_000,
        start_ms=0.4,
        min_end_ms=8.0,
        waves=("I", "II", "III", "IV", "V"),
        key_wave="I",
        snap_ms=0.25,
        trough_ms=(0.9, 0.8, 0.9, 1.0, 1.1),
        jitter_ms=0.3,
        sure_logit=2.0,
        close_db=5.0,
        # Some rigs store amplitudes 20 times too small, which harms nothing but the amplitudes.
        min_uv=0.0005,
        max_uv=200.0,
        noisy_uv=2.0,
        # Rigs high-pass anywhere from 10 to 500 Hz, and slow noise would drown the faintest waves.
        slow_ms=3.0,
        version=2,
    ),
}
