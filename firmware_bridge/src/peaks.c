#include "maths.h"

#include "peaks.h"

enum { HEAT_REACH = 3 };       /* points on each side of a candidate that set its position */
#define COLD_LOGITS 7.0f       /* this far under the hottest, a point no longer counts */
#define MIN_FOCUS 0.4f         /* a lesser wave whose heat is more spread than this is left out */
#define KEY_WAVE_LOGIT (-2.0f) /* the key wave is marked unless it is clearly not there */

typedef struct abr_candidate {
    float position, cost;
} abr_candidate;

typedef struct heat_map {
    const float *logits;
    int32_t stride;
    abr_span span;
    float top;
} heat_map;

static float heat_at(const heat_map *map, int32_t point) {
    return map->logits[point * map->stride] - map->top;
}

/* A soft argmax around one hot point alone, so that a rival peak cannot pull the mark.
 * Gives the heat around the point, or 0 if it is not the hottest there. */
static float weigh_candidate(const heat_map *map, int32_t point, abr_candidate *candidate) {
    const int32_t from = abr_max(point - HEAT_REACH, map->span.first);
    const int32_t end = abr_min(point + HEAT_REACH + 1, map->span.end);
    const float here = heat_at(map, point);
    for (int32_t i = point + 1; i < end; i++) {
        if (heat_at(map, i) > here) return 0.0f;
    }
    for (int32_t i = point - 1; i >= from; i--) {
        if (heat_at(map, i) >= here) return 0.0f;
    }
    float heat = 0.0f, moment = 0.0f;
    for (int32_t i = from; i < end; i++) {
        const float weight = abr_exp(heat_at(map, i));
        heat += weight;
        moment += weight * (float)(i - point);
    }
    *candidate = (abr_candidate){.position = (float)point + moment / heat, .cost = -here};
    return heat;
}

/* In pairs, so that no comparison waits for the one before. */
ABR_INLINE float top_of_four(const heat_map *map, int32_t point) {
    const float *logits = map->logits + point * map->stride;
    return abr_maxf(abr_maxf(logits[0], logits[map->stride]),
                    abr_maxf(logits[2 * map->stride], logits[3 * map->stride]));
}

static float top_logit(const heat_map *map) {
    float top = -FLT_MAX;
    int32_t point = map->span.first;
    for (; point + 4 <= map->span.end; point += 4) top = abr_maxf(top, top_of_four(map, point));
    for (; point < map->span.end; point++) top = abr_maxf(top, map->logits[point * map->stride]);
    return top;
}

/* The span without its cold ends, which are most of it. */
static abr_span warm_span(const heat_map *map) {
    abr_span warm = map->span;
    while (warm.first + 4 <= warm.end && top_of_four(map, warm.first) - map->top < -COLD_LOGITS)
        warm.first += 4;
    while (warm.first + 4 <= warm.end && top_of_four(map, warm.end - 4) - map->top < -COLD_LOGITS)
        warm.end -= 4;
    return warm;
}

/* Gives the hottest candidate's share of the heat of them all. */
static float find_candidates(heat_map map, abr_candidate *best) {
    map.top = top_logit(&map);
    const abr_span warm = warm_span(&map);
    float hottest = 0.0f, total = 0.0f;
    for (int32_t i = warm.first; i < warm.end; i++) {
        if (heat_at(&map, i) < -COLD_LOGITS) continue;
        abr_candidate found;
        const float heat = weigh_candidate(&map, i, &found);
        if (heat == 0.0f) continue;
        total += heat;
        int rank = ABR_CANDIDATES;
        for (; rank > 0 && found.cost < best[rank - 1].cost; rank--) {
            if (rank < ABR_CANDIDATES) best[rank] = best[rank - 1];
        }
        if (rank < ABR_CANDIDATES) best[rank] = found;
        if (rank == ABR_HOTTEST) hottest = heat;
    }
    return hottest / total;
}

/* For a network that regresses the position, as a share of the window from its middle. */
static float read_position(const abr_settings *settings, heat_map map, abr_candidate *best) {
    const float position = (*map.logits + 0.5f) * (float)settings->length;
    best->position = abr_minf(abr_maxf(position, (float)map.span.first), (float)(map.span.end - 1));
    best->cost = 0.0f;
    return 1.0f;
}

/* People mark the visible peak, so climb to it if it is near. A shoulder keeps its mark. */
static float snap_to_peak(const abr_trace *trace, float position, float reach) {
    int32_t point = abr_clamp(abr_round(position), trace->span.first + 1, trace->span.end - 2);
    float before = abr_trace_smoothed(trace, point - 1);
    float here = abr_trace_smoothed(trace, point);
    float after = abr_trace_smoothed(trace, point + 1);
    while (before > here || after > here) {
        const int32_t step = after > before ? 1 : -1;
        point += step;
        if (point <= trace->span.first || point >= trace->span.end - 1) return position;
        if (abr_absf((float)point - position) > reach + 1.0f) return position;
        const float next = abr_trace_smoothed(trace, point + step);
        if (step > 0) {
            before = here;
            here = after;
            after = next;
        } else {
            after = here;
            here = before;
            before = next;
        }
    }
    /* The top of the parabola through the three points. */
    const float curvature = (here - before) + (here - after);
    const float peak =
        (float)point + (curvature > 0.0f ? 0.5f * (after - before) / curvature : 0.0f);
    /* The pull fades over the outer half of the reach, so that no small change makes a jump. */
    const float distance = abr_absf(peak - position);
    if (distance >= reach) return position;
    return position + (peak - position) * abr_minf(1.0f, 2.0f * (reach - distance) / reach);
}

static abr_wave measure_wave(const abr_settings *settings, const abr_trace *trace, uint32_t wave,
                             float grid_position) {
    const int16_t *points = abr_trace_points(trace);
    const float per_ms = abr_trace_per_ms(settings);
    const float position = snap_to_peak(trace, (float)ABR_POINTS_PER_SHAPE_POINT * grid_position,
                                        settings->snap_ms * per_ms);
    const int32_t last = trace->span.end - 1;
    const int32_t before = abr_clamp(abr_floor(position), trace->span.first, last - 1);
    const int32_t peak = before + (points[before + 1] > points[before]);
    const int32_t end = abr_min(last, peak + abr_round(settings->trough_ms[wave] * per_ms));
    int32_t trough = peak, lowest = points[peak];
    for (int32_t i = peak; i <= end; i++) {
        trough = points[i] < lowest ? i : trough;
        lowest = abr_min(lowest, points[i]);
    }
    return (abr_wave){.found = 1,
                      .latency_ms = settings->start_ms + position / per_ms,
                      .trough_ms = settings->start_ms + (float)trough / per_ms,
                      .amplitude = (float)(points[peak] - points[trough]) * trace->point_unit};
}

/* Gives the focus. */
static float keep_candidates(const abr_settings *settings, heat_map map, uint32_t wave,
                             abr_marks *marks) {
    abr_candidate best[ABR_CANDIDATES];
    for (int rank = 0; rank < ABR_CANDIDATES; rank++) {
        best[rank] = (abr_candidate){.position = 0.0f, .cost = FLT_MAX};
    }
    const float focus = settings->heat_length == 1 ? read_position(settings, map, best)
                                                   : find_candidates(map, best);
    for (int rank = 0; rank < ABR_CANDIDATES; rank++) {
        const float cost = best[rank].cost;
        marks->positions[wave][rank] = best[rank].position;
        marks->costs[wave][rank] =
            (uint8_t)(cost > COLD_LOGITS ? ABR_NO_CANDIDATE
                                         : abr_round(cost * (float)ABR_COST_STEPS));
    }
    return focus;
}

void abr_find_marks(const abr_pack *pack, const abr_trace *trace, const float *output,
                    abr_marks *marks) {
    const abr_settings *settings = &pack->settings;
    const uint32_t channels = abr_wave_channel(settings, ABR_WAVE_COUNT);
    const uint32_t key = settings->key_wave;
    const float *logits = output + settings->heat_length * channels;
    *marks = (abr_marks){.logits[ABR_LOGIT_MISTIMED] = ABR_NEVER_LOGIT};
    abr_memcpy(marks->logits, logits, abr_logit_count(pack) * sizeof *logits);
    for (uint32_t wave = 0, channel = 0; wave < ABR_WAVE_COUNT; wave++) {
        if (!(settings->waves >> wave & 1u)) continue;
        const heat_map map = {
            .logits = output + channel, .stride = (int32_t)channels, .span = abr_shape_span(trace)};
        const float logit = logits[abr_logit_count(pack) + channel++];
        if (wave != key && logit <= 0.0f) continue;
        const float focus = keep_candidates(settings, map, wave, marks);
        if (wave == key ? logit > KEY_WAVE_LOGIT : focus >= MIN_FOCUS) {
            marks->visible |= (uint8_t)(1u << wave);
        }
        if (wave == key) {
            marks->focus = focus;
            marks->key_amplitude =
                measure_wave(settings, trace, wave, marks->positions[wave][ABR_HOTTEST]).amplitude;
        }
    }
}

/* Works outwards from the key wave, which is trusted most, and drops a wave that is out of order.
 */
void abr_measure_waves(const abr_settings *settings, const abr_trace *trace, const abr_marks *marks,
                       uint32_t wanted, const uint8_t *choice, abr_wave *waves) {
    const uint32_t key = settings->key_wave;
    float earliest_ms = FLT_MAX, latest_ms = -FLT_MAX;
    for (uint32_t turn = 0; turn < ABR_WAVE_COUNT; turn++) {
        const uint32_t wave = turn <= key ? key - turn : turn;
        if (!(wanted >> wave & 1u)) continue;
        const abr_wave found =
            measure_wave(settings, trace, wave, marks->positions[wave][choice[wave]]);
        const float gap_ms =
            wave < key ? earliest_ms - found.latency_ms : found.latency_ms - latest_ms;
        if (gap_ms <= settings->jitter_ms) continue;
        waves[wave] = found;
        earliest_ms = abr_minf(earliest_ms, found.latency_ms);
        latest_ms = abr_maxf(latest_ms, found.latency_ms);
    }
}
