/* abr-edge: waves and hearing thresholds from auditory brainstem responses.
 * SPDX-License-Identifier: Apache-2.0
 *
 *   abr_model_open        once, on a model pack in flash or RAM
 *   abr_series_size       how much memory one ear and stimulus needs
 *   abr_series_init       in memory that the caller supplies
 *   abr_series_add        each waveform, as it is recorded
 *   abr_series_step       if the main loop cannot wait for a whole analysis
 *   abr_series_threshold  at any moment
 *
 * To average single sweeps, stop early and choose levels as well, see "Live acquisition" below.
 *
 * The library never allocates, prints, starts a thread or keeps global state. A series belongs
 * to one thread at a time; any number of series may share a model.
 *
 * Any call can return ABR_ERROR_NULL, ABR_ERROR_STRUCT_SIZE or ABR_ERROR_NOT_READY, and any call on
 * a series ABR_ERROR_STALE. Each comment names the other errors of its call. A refused waveform
 * leaves the series as it was.
 *
 * Structs that begin with struct_size may gain fields at their end. Declare them with ABR_INIT,
 * and the program keeps working with later releases:  abr_level level = ABR_INIT(abr_level);
 * In an array of them, struct_size is also the distance from one to the next.
 */
#ifndef ABR_EDGE_H
#define ABR_EDGE_H

#include <stdint.h>

#define ABR_VERSION_MAJOR 0
#define ABR_VERSION_MINOR 2
#define ABR_VERSION_PATCH 0
#define ABR_VERSION (ABR_VERSION_MAJOR * 10000 + ABR_VERSION_MINOR * 100 + ABR_VERSION_PATCH)

#if defined(ABR_BUILD_SHARED) && defined(_WIN32)
#define ABR_API __declspec(dllexport)
#elif defined(ABR_BUILD_SHARED) && defined(__GNUC__)
#define ABR_API __attribute__((visibility("default")))
#else
#define ABR_API
#endif

#ifdef __cplusplus
extern "C++" { /* in case the program includes this inside extern "C" */
template <typename T> inline T abr_init() {
    T value = T();
    value.struct_size = sizeof value;
    return value;
}
}
#define ABR_INIT(type) abr_init<type>()
extern "C" {
#else
#define ABR_INIT(type)                                                                             \
    { .struct_size = sizeof(type) }
#endif

/* ---- Limits ---- */

#define ABR_MAX_LEVELS 256
#define ABR_MAX_SAMPLES 1000000
#define ABR_MIN_SAMPLE_RATE_HZ 5000
#define ABR_MAX_SAMPLE_RATE_HZ 200000
#define ABR_MAX_MAGNITUDE 1e15f /* of a sample, before and after its scale */
#define ABR_PACK_ALIGNMENT 4
#define ABR_SERIES_ALIGNMENT 8

/* ---- Status and version ---- */

typedef int32_t abr_status;
enum {
    ABR_OK = 0,
    ABR_ERROR_NULL = 1,
    ABR_ERROR_STRUCT_SIZE = 2,
    ABR_ERROR_NOT_READY = 3,
    ABR_ERROR_ARGUMENT = 4,
    ABR_ERROR_MEMORY_SIZE = 5,
    ABR_ERROR_ALIGNMENT = 6,
    ABR_ERROR_PACK_FORMAT = 7,
    ABR_ERROR_PACK_VERSION = 8,
    ABR_ERROR_PACK_CHECKSUM = 9,
    ABR_ERROR_SAMPLE_RATE = 10,
    ABR_ERROR_WINDOW = 11,
    ABR_ERROR_SAMPLES = 12,
    ABR_ERROR_MIXED_UNITS = 13,
    ABR_ERROR_FULL = 14,
    ABR_ERROR_KERNEL = 15,
    ABR_ERROR_RUNNER = 16,
    ABR_ERROR_SELFTEST = 17,
    ABR_ERROR_TRIGGER = 18,
    ABR_ERROR_BUSY = 19,
    ABR_ERROR_STALE = 20
};

/* A sentence for a log. Never null. */
ABR_API const char *abr_status_text(abr_status status);

/* ABR_VERSION of the library that is linked, and the same as "major.minor.patch". */
ABR_API uint32_t abr_version(void);
ABR_API const char *abr_version_text(void);

/* ---- Models ---- */

/* A handle on a validated pack. It owns nothing, so it needs no closing and may be copied. */
typedef struct abr_model {
    uint64_t opaque[8];
} abr_model;

enum { ABR_WAVE_I, ABR_WAVE_II, ABR_WAVE_III, ABR_WAVE_IV, ABR_WAVE_V, ABR_WAVE_COUNT };

typedef struct abr_model_info {
    uint32_t struct_size;
    uint32_t pack_version;
    uint32_t checksum; /* CRC-32 of the pack: log it with every result */
    uint32_t waves;    /* bit ABR_WAVE_x is set for each wave that the model marks */
    float min_end_ms;  /* a waveform must start by half this time and last until it */
    char species[16];
    char kernel[16]; /* the arithmetic in use: "portable", "avx2", ... */
} abr_model_info;

/* Validates a pack and picks this CPU's fastest kernel. The pack is used in place: it must stay
 * unchanged for as long as the model or any of its series is in use.
 * Errors: ALIGNMENT, PACK_FORMAT, PACK_VERSION, PACK_CHECKSUM. */
ABR_API abr_status abr_model_open(abr_model *model, const void *pack, uint32_t pack_size);

/* A pack as an array, for flash. Not part of the library: `abr-edge sdk` writes it, and so does
 * abr_edge_add_model() in CMake. */
extern const uint32_t abr_model_pack[];
extern const uint32_t abr_model_pack_size;

ABR_API abr_status abr_model_describe(const abr_model *model, abr_model_info *info);

/* Checks the checksum again, then takes the pack's known waveforms through preprocessing and both
 * networks and compares every bit. It always runs the library's own engine. The memory is
 * scratch space, as for a series of ABR_SELFTEST_LEVELS.
 * Errors: MEMORY_SIZE, ALIGNMENT, PACK_CHECKSUM, RUNNER (no networks in the pack), SELFTEST. */
#define ABR_SELFTEST_LEVELS 2
ABR_API abr_status abr_model_selftest(const abr_model *model, void *memory, uint32_t memory_size);

/* ---- Series: the waveforms of one ear and stimulus ---- */

typedef struct abr_series abr_series;

enum { ABR_FORMAT_FLOAT32, ABR_FORMAT_INT16, ABR_FORMAT_INT32 };
enum { ABR_UNIT_MICROVOLTS, ABR_UNIT_ARBITRARY };

/* One averaged waveform, vertex-positive up. The samples are not needed after the call. */
typedef struct abr_waveform {
    uint32_t struct_size;
    uint32_t sample_count;
    uint32_t format; /* ABR_FORMAT_x */
    uint32_t unit;   /* ABR_UNIT_x, of sample * scale */
    float scale;     /* 1 for microvolts, or microvolts per count. Negative inverts. Not 0. */
    float sample_rate_hz;
    float start_ms;    /* time of the first sample from stimulus onset; negative is before it */
    float level_db;    /* on any dB scale, within +-1000; louder is larger */
    uint32_t sweeps;   /* its weight among repeats of the level; 0 counts as 1 */
    uint32_t reserved; /* 0 */
    const void *samples;
} abr_waveform;

typedef struct abr_wave {
    uint32_t found; /* 0 or 1. The other fields are 0 unless it is 1. */
    float latency_ms;
    float trough_ms;
    float amplitude; /* peak to following trough, in the waveforms' unit */
} abr_wave;

/* What one level shows. Each needs evidence: ABSENT is a finding, not a lack of one. */
enum {
    ABR_DECISION_CONTINUE, /* only while a level is being averaged */
    ABR_DECISION_RESPONSE,
    ABR_DECISION_NO_RESPONSE,
    ABR_DECISION_INCONCLUSIVE,
    ABR_DECISION_ABSENT = ABR_DECISION_NO_RESPONSE
};

/* Levels inform each other, so a level's result can change when another is added. */
typedef struct abr_level {
    uint32_t struct_size;
    float level_db;
    uint32_t present;  /* 1 exactly when `decision` is RESPONSE */
    float probability; /* of a response, by the networks */
    abr_wave waves[ABR_WAVE_COUNT];

    /* Since 0.2. */
    uint32_t decision;     /* ABR_DECISION_x: RESPONSE, ABSENT or INCONCLUSIVE */
    uint32_t needs_review; /* ABR_REVIEW_x bits: why it is INCONCLUSIVE */
    float p_value;  /* that noise agrees so well with its neighbours and repeats; 1 with neither */
    float noise_uv; /* RMS; NaN if the unit is arbitrary or the level was left out */
    abr_wave likely_waves[ABR_WAVE_COUNT]; /* of an INCONCLUSIVE level, in place of `waves` */
} abr_level;

enum {
    ABR_THRESHOLD_INCONCLUSIVE,
    ABR_THRESHOLD_NO_RESPONSE,
    ABR_THRESHOLD_FOUND,
    ABR_THRESHOLD_AT_OR_BELOW_LOWEST
};

/* Why a person should look at the series. Later releases may add bits. */
enum {
    ABR_REVIEW_UNCERTAIN = 1 << 0,
    ABR_REVIEW_INCONSISTENT = 1 << 1,
    ABR_REVIEW_ONE_LEVEL = 1 << 2,
    ABR_REVIEW_NO_GROWTH = 1 << 3,
    ABR_REVIEW_MARK_JUMPS = 1 << 4,
    ABR_REVIEW_INVERTED = 1 << 5,
    ABR_REVIEW_FLAT = 1 << 6,
    ABR_REVIEW_SHORT_WINDOW = 1 << 7,
    ABR_REVIEW_NOISY = 1 << 8,
    ABR_REVIEW_UNIT = 1 << 9,
    ABR_REVIEW_OTHER_SPECIES = 1 << 10,
    ABR_REVIEW_DISAGREEMENT = 1 << 11,
    ABR_REVIEW_REJECTED = 1 << 12,
    ABR_REVIEW_REVERSED = 1 << 13,
    ABR_REVIEW_TIME_ZERO = 1 << 14,
    ABR_REVIEW_UNEXPLAINED = 1 << 15,
    ABR_REVIEW_COPY = 1 << 16,
    ABR_REVIEW_WIDE_BRACKET = 1 << 17,
    ABR_REVIEW_UNREPEATED = 1 << 18,
    ABR_REVIEW_UNCALIBRATED = 1 << 19,
    ABR_REVIEW_REPEATED = 1 << 20,
    ABR_REVIEW_QUIET = 1 << 21,
    ABR_REVIEW_LOST = 1 << 22
};

/* A sentence for the operator, for one ABR_REVIEW_x bit. Never null. */
ABR_API const char *abr_review_text(uint32_t reason);

/* A bracket: the threshold is at most level_db, and over absent_db. */
typedef struct abr_threshold {
    uint32_t struct_size;
    uint32_t status;       /* ABR_THRESHOLD_x */
    float level_db;        /* NaN unless FOUND or AT_OR_BELOW_LOWEST, so never read as 0 dB */
    uint32_t needs_review; /* ABR_REVIEW_x bits; 0 when there is no doubt */
    uint32_t level_count;  /* distinct levels so far */

    /* Since 0.2. */
    float absent_db; /* the loudest ABSENT level under level_db, or that of NO_RESPONSE; else NaN */
} abr_threshold;

/* The bytes that a series of up to max_levels distinct levels needs. Errors: ARGUMENT. */
ABR_API abr_status abr_series_size(const abr_model *model, uint32_t max_levels, uint32_t *size);

/* Starts an empty series; call it again on the same memory for the next ear. The whole state is
 * that one block, so memcpy can snapshot it. Errors: ARGUMENT, MEMORY_SIZE, ALIGNMENT. */
ABR_API abr_status abr_series_init(const abr_model *model, uint32_t max_levels, void *memory,
                                   uint32_t memory_size, abr_series **series);

/* Takes up a series whose memory was saved, even between steps, and restored after a restart. The
 * library must be the same release. Errors: MEMORY_SIZE, ALIGNMENT, STALE (it has another pack). */
ABR_API abr_status abr_series_resume(const abr_model *model, void *memory, uint32_t memory_size,
                                     abr_series **series);

/* Adds a waveform. Levels may come in any order. A repeat is averaged into its level, over the
 * time that both cover; a copy of an earlier waveform, even a rounded one, adds nothing. A new
 * loudest level becomes the reference, and the others are analysed again.
 * `level` receives this level's result; with null, analysis waits for steps, or until a result is
 * asked for.
 * Errors: ARGUMENT, ALIGNMENT, SAMPLE_RATE, WINDOW, SAMPLES, MIXED_UNITS, FULL; and RUNNER, after
 * which the waveform has been added. */
ABR_API abr_status abr_series_add(abr_series *series, const abr_waveform *waveform,
                                  abr_level *level);

/* Does a bounded piece of the analysis that abr_series_add(series, waveform, NULL) left waiting.
 * `*done` becomes 1 when nothing waits; the results then have the same bits as without steps. From
 * the first step until then, the next two calls give BUSY. Any other call may come between steps.
 * Errors: RUNNER. */
ABR_API abr_status abr_series_step(abr_series *series, uint32_t *done);

/* The threshold from the waveforms so far; with none it is inconclusive. Errors: BUSY, RUNNER. */
ABR_API abr_status abr_series_threshold(abr_series *series, abr_threshold *threshold);

/* The current result of one level; index 0 is the loudest. Errors: ARGUMENT, BUSY, RUNNER. */
ABR_API abr_status abr_series_level(abr_series *series, uint32_t index, abr_level *level);

/* Add, threshold and level in one call, for a finished recording. `levels` has room for
 * `level_capacity` results; only its first needs struct_size. `*added` counts the waveforms taken,
 * so after an error it is the index of the refused one. Errors: those of abr_series_add, and
 * MEMORY_SIZE. */
ABR_API abr_status abr_series_analyze(abr_series *series, const abr_waveform *waveforms,
                                      uint32_t waveform_count, uint32_t *added, abr_level *levels,
                                      uint32_t level_capacity, abr_threshold *threshold);

/* ---- Live acquisition: from single sweeps to a threshold ----
 *
 *   abr_protocol_preset    once
 *   abr_search_advise      which level is next? Until it is done:
 *     abr_averager_init      for that level
 *     abr_averager_add       each sweep, until the decision is not CONTINUE
 *     abr_averager_progress  into the search's outcomes
 *     abr_averager_read      into abr_series_add, for the waves
 */

enum { ABR_METHOD_HOTELLING, ABR_METHOD_WANG };

/* A row is what the host hands over: one sweep, or the mean of a few. */
typedef struct abr_protocol {
    uint32_t struct_size;

    /* The recorder. The host must set the first two. */
    uint32_t sample_count; /* of a row; at most 16384 */
    float sample_rate_hz;
    float start_ms;          /* as in abr_waveform */
    uint32_t format;         /* ABR_FORMAT_x */
    float scale;             /* microvolts per count */
    uint32_t sweeps_per_row; /* 1 to 1000 */
    uint32_t alternating;    /* 1: rows count only in pairs of opposite polarity */

    /* Averaging. */
    float blank_ms;                  /* from the stimulus until then, samples are ignored */
    float reject_uv;                 /* no sample may be further from its row's mean; <= 10000 */
    float flat_uv;                   /* a row must span more than this */
    float high_pass_hz, low_pass_hz; /* zero phase, so no latency moves. 0 turns one off. */

    /* Stopping. */
    uint32_t method;                      /* ABR_METHOD_x */
    float window_start_ms, window_end_ms; /* rows must cover the first half at least */
    float false_alarm_rate;               /* HOTELLING: for a level, over all looks; <= 0.2 */
    float quiet_uv;                       /* NO_RESPONSE needs this residual noise; >= 0.001 */
    uint32_t min_sweeps, max_sweeps;      /* at the first and the last look; <= 100000 */
    float wang_lag_ms;                    /* WANG: how far apart the halves may match best */

    /* Since 0.2. */
    float least_rms_uv; /* in the window, of one sweep; an input under it is muted. 0: no limit */
} abr_protocol;

/* For "human" or "mouse", with float samples in microvolts from 0 ms. Errors: ARGUMENT. */
ABR_API abr_status abr_protocol_preset(const char *species, abr_protocol *protocol);

typedef struct abr_averager abr_averager;

enum {
    ABR_REJECTED_INVALID, /* NaN, infinite or too large; also repeated or lost */
    ABR_REJECTED_FLAT,    /* also too quiet, or interrupted */
    ABR_REJECTED_ARTEFACT,
    ABR_REJECTED_CLIPPED,
    ABR_REJECTED_UNPAIRED, /* the next good row had the same polarity */
    ABR_REJECTED_COUNT
};

/* The last four measures are over the window, for display; they are 0 before there is an average
 * in both replicates. */
typedef struct abr_progress {
    uint32_t struct_size;
    float level_db;
    uint32_t decision;                     /* ABR_DECISION_x */
    uint32_t needs_review;                 /* ABR_REVIEW_x bits: why there is no firm decision */
    uint32_t sweeps;                       /* in the average */
    uint32_t rejected[ABR_REJECTED_COUNT]; /* sweeps, by reason */
    uint32_t looks;
    float p_value;  /* HOTELLING: of the latest look, not corrected for the others. Otherwise 1. */
    float noise_uv; /* residual, RMS */
    float fsp, fmp; /* the average's variance over the noise's: at one point, and at all */
    float correlation; /* of the replicates */
} abr_progress;

/* The size does not depend on the number of sweeps. Errors: ARGUMENT, SAMPLE_RATE, WINDOW. */
ABR_API abr_status abr_averager_size(const abr_protocol *protocol, uint32_t *size);

/* Starts a level, in memory aligned as for a series. It copies the protocol, so a change to that
 * takes effect at the next level.
 * Errors: those of abr_averager_size, MEMORY_SIZE, ALIGNMENT. */
ABR_API abr_status abr_averager_init(const abr_protocol *protocol, float level_db, void *memory,
                                     uint32_t memory_size, abr_averager **averager);

/* Adds rows that lie end to end. `polarity` is the first one's, 0 or 1, and the rest take turns. A
 * bad row is counted, and is not an error. A decision is final, though later rows still improve the
 * average. Errors: ARGUMENT, ALIGNMENT. */
ABR_API abr_status abr_averager_add(abr_averager *averager, const void *rows, uint32_t row_count,
                                    uint32_t polarity, uint32_t *decision);

ABR_API abr_status abr_averager_progress(abr_averager *averager, abr_progress *progress);

/* Sweeps that the hardware spoilt. abr_progress.rejected includes them. */
typedef struct abr_faults {
    uint32_t struct_size;
    uint32_t repeated;    /* all or part of an earlier one came again */
    uint32_t lost;        /* dropped by a stream */
    uint32_t quiet;       /* under least_rms_uv, or a short and quiet start */
    uint32_t interrupted; /* one value was held for a while */
} abr_faults;

ABR_API abr_status abr_averager_faults(const abr_averager *averager, abr_faults *faults);

enum { ABR_BUFFER_AVERAGE, ABR_BUFFER_A, ABR_BUFFER_B };

/* The filtered average or a replicate, in float microvolts; zeros while it has no sweeps. Its
 * samples last until the next call on this averager. Errors: ARGUMENT. */
ABR_API abr_status abr_averager_read(abr_averager *averager, uint32_t buffer,
                                     abr_waveform *waveform);

enum {
    ABR_STRATEGY_BRACKET,     /* 20 dB steps, then halving, then a confirmation */
    ABR_STRATEGY_EVERY_LEVEL, /* loudest first, for growth functions */
    ABR_STRATEGY_WANG /* down until two levels fail, then a sigmoid fit; for ABR_METHOD_WANG */
};

/* A search so far. The host keeps it, and may add levels of the operator's choice. At most
 * level_count + 2 averages are advised. Without `networks`, an artefact that is locked to the
 * stimulus can pass for hearing, and a wrong time zero for deafness. */
typedef struct abr_search {
    uint32_t struct_size;
    uint32_t strategy; /* ABR_STRATEGY_x */
    float start_db;    /* BRACKET starts at the nearest level */
    uint32_t reserved; /* 0 */
    uint32_t level_count, outcome_count;
    const float *levels_db;        /* what may be presented, in any order. No other is advised. */
    const abr_progress *outcomes;  /* one for each average; CONTINUE counts as INCONCLUSIVE */
    const abr_threshold *networks; /* abr_series_threshold of those averages; may be null */
} abr_search;

typedef struct abr_advice {
    uint32_t struct_size;
    uint32_t done;         /* 0 or 1 */
    float next_db;         /* NaN when done */
    uint32_t status;       /* ABR_THRESHOLD_x; INCONCLUSIVE until done */
    float threshold_db;    /* NaN unless FOUND or AT_OR_BELOW_LOWEST */
    uint32_t needs_review; /* ABR_REVIEW_x bits */

    /* Since 0.2. */
    float absent_db; /* as in abr_threshold, from the outcomes; NaN until done */
} abr_advice;

/* Errors: ARGUMENT. */
ABR_API abr_status abr_search_advise(const abr_search *search, abr_advice *advice);

/* ---- A continuous stream, in place of abr_averager_add ----
 *
 *   abr_stream_init   once, before the interrupt is enabled
 *   abr_stream_push   each block of samples, from the interrupt: the producer
 *   abr_stream_feed   from the main loop, into the level's averager: the consumer
 *
 * One producer and one consumer may use a stream at the same time. Neither waits for the other.
 */

typedef struct abr_stream abr_stream;

typedef struct abr_stream_settings {
    uint32_t struct_size;
    /* Room for a sweep, a block, and all that comes while the consumer is busy. It is rounded up to
     * a power of two; at most 2^24. */
    uint32_t buffer_samples;
    /* From a trigger to the stimulus in the samples: the delays of the sound and of the ADC. With
     * start_ms, it is rounded to a whole sample. Within 100 of 0. */
    float trigger_delay_ms;
    /* Between triggers: 0.5 to 1000, or 0 for three quarters of the tested window. Sweeps may
     * overlap, but tested windows that overlap more than that raise the false-alarm rate. */
    float min_interval_ms;
} abr_stream_settings;

typedef struct abr_trigger {
    uint32_t offset;   /* the index of its sample in the block */
    uint32_t polarity; /* 0 or 1 */
    float level_db;    /* of the stimulus that was played. No other level's averager gets it. */
} abr_trigger;

/* Errors: those of abr_averager_size. */
ABR_API abr_status abr_stream_size(const abr_protocol *protocol,
                                   const abr_stream_settings *settings, uint32_t *size);

/* In memory aligned as for a series. Errors: those of abr_stream_size, MEMORY_SIZE, ALIGNMENT. */
ABR_API abr_status abr_stream_init(const abr_protocol *protocol,
                                   const abr_stream_settings *settings, void *memory,
                                   uint32_t memory_size, abr_stream **stream);

/* The producer: copies the next samples, which are in the protocol's format. Its time grows only
 * with the two counts. A block that is refused, stale or without room becomes a gap: the sweeps
 * that need it are dropped and counted, and the stream goes on. Only refusal is an error.
 * Errors: TRIGGER, ALIGNMENT, ARGUMENT (the block and a sweep do not fit in the buffer). */
ABR_API abr_status abr_stream_push(abr_stream *stream, const void *samples, uint32_t sample_count,
                                   const abr_trigger *triggers, uint32_t trigger_count);

/* The producer: samples are missing before the next block, as after an ADC's overrun or a pause. */
ABR_API abr_status abr_stream_mark_gap(abr_stream *stream);

/* The consumer: takes up to max_sweeps of those that are waiting. It returns early at the sweep
 * that decides the level, so the result does not depend on the timing.
 * Errors: ARGUMENT (the averager's sample count, rate, start, format or scale is another). */
ABR_API abr_status abr_stream_feed(abr_stream *stream, abr_averager *averager, uint32_t max_sweeps,
                                   uint32_t *decision);

/* Triggers, by what became of them. All but `waiting` count from the start. */
typedef struct abr_stream_counts {
    uint32_t struct_size;
    uint32_t waiting, fed;
    uint32_t other_level; /* left out, since the averager was of another level */
    uint32_t lost;        /* at an overrun, a gap or a refused block */
    uint32_t stale;       /* at a block that repeated a recent one */
} abr_stream_counts;

/* The consumer. */
ABR_API abr_status abr_stream_count(const abr_stream *stream, abr_stream_counts *counts);

/* ---- Kernels and other runtimes. Most hosts need none of this. ----
 * Choose before abr_series_init: a series keeps the choice that its model had then. */

/* The kernels that this CPU can run, fastest first, then null. All give the same bits. */
ABR_API const char *abr_kernel_name(uint32_t index);

/* Errors: KERNEL. */
ABR_API abr_status abr_model_use_kernel(abr_model *model, const char *name);

enum { ABR_NETWORK_WAVEFORM, ABR_NETWORK_THRESHOLD };

/* Runs a network elsewhere: on TFLite Micro, onnxruntime or an accelerator. `input` is the int8
 * input tensor; `output` takes the output tensors' real values, end to end. Returns 0 on success.
 */
typedef int32_t (*abr_runner)(void *context, uint32_t network, const int8_t *input,
                              uint32_t input_count, float *output, uint32_t output_count);

/* A null runner selects the library's own engine again. */
ABR_API abr_status abr_model_use_runner(abr_model *model, abr_runner runner, void *context);

/* The library's own engine, with a series' scratch space: to check or time one network alone.
 * Errors: ARGUMENT (network or counts), RUNNER (no networks in the pack). */
ABR_API abr_status abr_series_run_network(abr_series *series, uint32_t network, const int8_t *input,
                                          uint32_t input_count, float *output,
                                          uint32_t output_count);

#ifdef __cplusplus
}
#endif
#endif
