/* Limits on a caller's values that more than one file needs. They are abr-edge's own. */
#ifndef ABR_BOUNDS_H
#define ABR_BOUNDS_H

/* To either side of zero. */
#define ABR_LEVEL_BOUND_DB 1000.0f
#define ABR_TIME_BOUND_MS 1000.0f

/* A waveform must start by this share of the model's min_end_ms. */
#define ABR_START_BY_SHARE 0.5f
/* Its last sample may come two samples before min_end_ms, which is less than this at any rate. */
#define ABR_END_SLACK_MS 0.5f

#endif
