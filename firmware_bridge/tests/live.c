/* The live calls under misuse, and the adviser under every kind of answer. */
#include "check.h"

#include <math.h>

enum { SAMPLES = 200, LEVELS = 19, MAX_OUTCOMES = LEVELS + 2 };
static uint64_t memory[2048];
static abr_progress progress = ABR_INIT(abr_progress), outcomes[MAX_OUTCOMES];
static abr_waveform waveform = ABR_INIT(abr_waveform);
static float levels_db[LEVELS], row[SAMPLES];

static abr_protocol usable_protocol(void) {
    abr_protocol protocol = ABR_INIT(abr_protocol);
    CHECK(abr_protocol_preset("cat", &protocol) == ABR_ERROR_ARGUMENT);
    CHECK(abr_protocol_preset(NULL, &protocol) == ABR_ERROR_NULL);
    OK(abr_protocol_preset("mouse", &protocol));
    protocol.sample_count = SAMPLES;
    protocol.sample_rate_hz = 20000;
    return protocol;
}

static void every_call_gives(abr_status expected, void *bad) {
    uint32_t decision;
    CHECK(abr_averager_add(bad, row, 1, 0, &decision) == expected);
    CHECK(abr_averager_progress(bad, &progress) == expected);
    abr_faults faults = ABR_INIT(abr_faults);
    CHECK(abr_averager_faults(bad, &faults) == expected);
    CHECK(abr_averager_read(bad, ABR_BUFFER_A, &waveform) == expected);
}

static void misuse(void) {
    abr_protocol protocol = usable_protocol();
    abr_averager *averager;
    uint32_t size, decision;
    every_call_gives(ABR_ERROR_NULL, NULL);
    every_call_gives(ABR_ERROR_NOT_READY, memory);
    every_call_gives(ABR_ERROR_ALIGNMENT, (char *)memory + 4);
    OK(abr_averager_size(&protocol, &size));
    CHECK(abr_averager_init(&protocol, 0, memory, size - 1, &averager) == ABR_ERROR_MEMORY_SIZE);
    CHECK(abr_averager_init(&protocol, NAN, memory, size, &averager) == ABR_ERROR_ARGUMENT);
    OK(abr_averager_init(&protocol, 0, memory, size, &averager));
    CHECK(abr_averager_add(averager, NULL, 1, 0, &decision) == ABR_ERROR_NULL);
    CHECK(abr_averager_add(averager, row, 1, 2, &decision) == ABR_ERROR_ARGUMENT);
    CHECK(abr_averager_add(averager, (char *)row + 2, 1, 0, &decision) == ABR_ERROR_ALIGNMENT);
    CHECK(abr_averager_read(averager, 3, &waveform) == ABR_ERROR_ARGUMENT);
    every_call_gives(ABR_OK, averager);
    for (size_t field = 0; field < sizeof protocol / 4; field++) {
        protocol = usable_protocol();
        memset((char *)&protocol + 4 * field, 0xFF, 4); /* NaN, or the largest count */
        CHECK(abr_averager_size(&protocol, &size) != ABR_OK);
    }
}

static void exactly_the_reported_memory_is_enough(uint32_t method, uint32_t alternating) {
    abr_protocol protocol = usable_protocol();
    abr_averager *averager;
    uint32_t size, decision = ABR_DECISION_CONTINUE;
    protocol.method = method;
    protocol.alternating = alternating;
    OK(abr_averager_size(&protocol, &size));
    OK(abr_averager_init(&protocol, 50, malloc(size), size, &averager));
    for (uint32_t count = 0; decision == ABR_DECISION_CONTINUE; count++) {
        for (int i = 0; i < SAMPLES; i++)
            row[i] = (float)random_between(-999, 999) / 500 + (float)(i / 10 == 6);
        OK(abr_averager_add(averager, row, 1, count % 2, &decision));
    }
    CHECK(decision == ABR_DECISION_RESPONSE);
    every_call_gives(ABR_OK, averager);
    free(averager);
}

/* An ear with that threshold, which answers at random in `erratic` percent of averages. */
static abr_advice search_ear(abr_search *search, float threshold_db, int erratic) {
    abr_advice advice = ABR_INIT(abr_advice);
    for (search->outcome_count = 0;; search->outcome_count++) {
        OK(abr_search_advise(search, &advice));
        if (advice.done) return advice;
        CHECK(search->outcome_count < search->level_count + 2 &&
              advice.status == ABR_THRESHOLD_INCONCLUSIVE);
        CHECK(isnan(advice.absent_db));
        CHECK(advice.next_db >= 0 && advice.next_db <= search->levels_db[search->level_count - 1]);
        const int truth =
            advice.next_db >= threshold_db ? ABR_DECISION_RESPONSE : ABR_DECISION_NO_RESPONSE;
        const int answer = random_between(0, 99) < erratic ? random_between(0, 3) : truth;
        outcomes[search->outcome_count] = (abr_progress){.struct_size = sizeof(abr_progress),
                                                         .level_db = advice.next_db,
                                                         .decision = (uint32_t)answer,
                                                         .looks = 1};
    }
}

static abr_search new_search(uint32_t strategy) {
    return (abr_search){.struct_size = sizeof(abr_search),
                        .strategy = strategy,
                        .start_db = 70,
                        .level_count = LEVELS,
                        .levels_db = levels_db,
                        .outcomes = outcomes};
}

static void a_steady_ear_gives_its_threshold(uint32_t strategy, float error_db) {
    abr_search search = new_search(strategy);
    CHECK(search_ear(&search, 0, 0).status == ABR_THRESHOLD_AT_OR_BELOW_LOWEST);
    CHECK(isnan(search_ear(&search, 0, 0).absent_db));
    CHECK(search_ear(&search, 95, 0).status == ABR_THRESHOLD_NO_RESPONSE);
    CHECK(search_ear(&search, 95, 0).absent_db == 90);
    for (int i = 1; i < LEVELS - (strategy == ABR_STRATEGY_WANG); i++) {
        const abr_advice advice = search_ear(&search, levels_db[i], 0);
        CHECK(advice.status == ABR_THRESHOLD_FOUND && !advice.needs_review);
        CHECK(advice.threshold_db <= levels_db[i] &&
              advice.threshold_db >= levels_db[i] - error_db);
        if (strategy != ABR_STRATEGY_WANG) CHECK(advice.absent_db == levels_db[i - 1]);
        CHECK(!(advice.absent_db >= advice.threshold_db));
        if (strategy == ABR_STRATEGY_BRACKET) CHECK(search.outcome_count <= 7);
        if (strategy == ABR_STRATEGY_EVERY_LEVEL) CHECK(search.outcome_count >= LEVELS);
    }
}

static void any_answers_end_and_one_response_is_never_enough(void) {
    for (int round = 0; round < 3000; round++) {
        abr_search search = new_search((uint32_t)round % 3);
        search.level_count = (uint32_t)random_between(1, LEVELS);
        const abr_advice advice =
            search_ear(&search, (float)random_between(0, 150), random_between(0, 100));
        int responses = 0;
        for (uint32_t i = 0; i < search.outcome_count; i++)
            responses += outcomes[i].decision == ABR_DECISION_RESPONSE;
        if (advice.status >= ABR_THRESHOLD_FOUND) CHECK(responses >= 2);
        if (advice.status == ABR_THRESHOLD_NO_RESPONSE) CHECK(responses == 0);
        if (advice.status == ABR_THRESHOLD_INCONCLUSIVE) CHECK(advice.needs_review);
    }
}

static void the_networks_have_their_say(void) {
    abr_threshold networks = {.struct_size = sizeof networks,
                              .status = ABR_THRESHOLD_FOUND,
                              .level_db = 50,
                              .needs_review = ABR_REVIEW_UNCERTAIN};
    abr_search search = new_search(ABR_STRATEGY_BRACKET);
    search.networks = &networks;
    CHECK(search_ear(&search, 40, 0).needs_review == 0);
    CHECK(search_ear(&search, 35, 0).needs_review == ABR_REVIEW_DISAGREEMENT);
    CHECK(search_ear(&search, 95, 0).needs_review == ABR_REVIEW_DISAGREEMENT);
    networks.needs_review = ABR_REVIEW_NO_GROWTH;
    CHECK(search_ear(&search, 50, 0).needs_review == ABR_REVIEW_NO_GROWTH);
    for (networks.status = 0; networks.status < ABR_THRESHOLD_FOUND; networks.status++) {
        const abr_advice advice = search_ear(&search, 50, 0);
        CHECK(advice.status == ABR_THRESHOLD_INCONCLUSIVE && isnan(advice.threshold_db));
        CHECK(isnan(advice.absent_db));
        CHECK(outcomes[search.outcome_count - 1].level_db > 50); /* louder ones were tried */
    }
}

static void a_mistake_never_reads_as_deafness(uint32_t strategy) {
    const uint32_t mistakes[] = {ABR_REVIEW_INVERTED,   ABR_REVIEW_SHORT_WINDOW,
                                 ABR_REVIEW_UNIT,       ABR_REVIEW_OTHER_SPECIES,
                                 ABR_REVIEW_REVERSED,   ABR_REVIEW_TIME_ZERO,
                                 ABR_REVIEW_UNEXPLAINED};
    abr_threshold networks = ABR_INIT(abr_threshold);
    abr_search search = new_search(strategy);
    search.networks = &networks;
    for (size_t i = 0; i < COUNT(mistakes); i++) {
        networks.needs_review = mistakes[i];
        const abr_advice advice = search_ear(&search, 95, 0);
        CHECK(advice.status == ABR_THRESHOLD_INCONCLUSIVE && advice.needs_review == mistakes[i]);
        CHECK(isnan(advice.absent_db));
    }
    networks.needs_review = ABR_REVIEW_UNCERTAIN | ABR_REVIEW_NOISY | ABR_REVIEW_UNREPEATED;
    const abr_advice advice = search_ear(&search, 95, 0);
    CHECK(advice.status == ABR_THRESHOLD_NO_RESPONSE && !advice.needs_review);
}

static void a_wide_bracket_needs_review(void) {
    const float sparse_db[] = {0, 40, 60};
    abr_search search = new_search(ABR_STRATEGY_BRACKET);
    search.levels_db = sparse_db;
    search.level_count = COUNT(sparse_db);
    const abr_advice advice = search_ear(&search, 10, 0);
    CHECK(advice.threshold_db == 40 && advice.absent_db == 0);
    CHECK(advice.needs_review == ABR_REVIEW_WIDE_BRACKET);
    CHECK(!search_ear(&search, 50, 0).needs_review); /* 60 over 40 */
}

static uint32_t doubts_with_silence_at(float silent_db) {
    const float tried_db[] = {50, 40, 35, silent_db};
    const uint32_t decisions[] = {ABR_DECISION_RESPONSE, ABR_DECISION_RESPONSE,
                                  ABR_DECISION_INCONCLUSIVE, ABR_DECISION_NO_RESPONSE};
    abr_search search = new_search(ABR_STRATEGY_BRACKET);
    abr_advice advice = ABR_INIT(abr_advice);
    for (uint32_t i = 0; i < COUNT(tried_db); i++, search.outcome_count++) {
        outcomes[i] = (abr_progress){
            .struct_size = sizeof(abr_progress), .level_db = tried_db[i], .decision = decisions[i]};
    }
    OK(abr_search_advise(&search, &advice));
    CHECK(advice.done && advice.threshold_db == 40 && advice.absent_db == silent_db);
    return advice.needs_review;
}

/* Gives how many searches end, of those that go on from here with every answer. */
static uint32_t every_answer_ends_in_time(abr_search search) {
    abr_advice advice = ABR_INIT(abr_advice);
    OK(abr_search_advise(&search, &advice));
    if (advice.done) return 1;
    CHECK(search.outcome_count < search.level_count + 2);
    abr_progress *outcome = outcomes + search.outcome_count++;
    uint32_t ended = 0;
    for (uint32_t answer = ABR_DECISION_RESPONSE; answer <= ABR_DECISION_INCONCLUSIVE; answer++) {
        *outcome = (abr_progress){.struct_size = sizeof *outcome,
                                  .level_db = advice.next_db,
                                  .decision = answer,
                                  .looks = 1};
        ended += every_answer_ends_in_time(search);
    }
    return ended;
}

/* Networks that find nothing make a search longest. Only BRACKET has a start. */
static void every_search_of_up_to_8_levels(uint32_t strategy, float step_db) {
    const abr_threshold networks = ABR_INIT(abr_threshold);
    float listed_db[8];
    abr_search search = new_search(strategy);
    search.levels_db = listed_db;
    search.networks = &networks;
    for (search.level_count = 1; search.level_count <= COUNT(listed_db); search.level_count++) {
        listed_db[search.level_count - 1] = 90 - step_db * (float)(search.level_count - 1);
        for (uint32_t start = 0;
             start < (strategy == ABR_STRATEGY_BRACKET ? search.level_count : 1); start++) {
            search.start_db = listed_db[start];
            CHECK(every_answer_ends_in_time(search) >= 3);
        }
    }
}

static abr_advice advice_after(uint32_t strategy, const char *answers, float absent_noise_uv) {
    abr_search search = new_search(strategy);
    abr_advice advice = ABR_INIT(abr_advice);
    float listed_db[LEVELS];
    for (uint32_t i = 0; answers[i]; i++) {
        const int is_heard = answers[i] == 'y';
        listed_db[i] = 90 - 10 * (float)i;
        outcomes[i] =
            (abr_progress){.struct_size = sizeof(abr_progress),
                           .level_db = listed_db[i],
                           .decision = is_heard ? ABR_DECISION_RESPONSE : ABR_DECISION_ABSENT,
                           .sweeps = 400,
                           .looks = 1,
                           .noise_uv = is_heard ? 0.08f : absent_noise_uv};
        search.level_count = search.outcome_count = i + 1;
    }
    search.levels_db = listed_db;
    OK(abr_search_advise(&search, &advice));
    CHECK(advice.done);
    return advice;
}

static void doubtful_answers_are_flagged(uint32_t strategy) {
    CHECK(!advice_after(strategy, "yyyynn", 0.07f).needs_review);
    CHECK(advice_after(strategy, "yyyynyny", 0.07f).needs_review & ABR_REVIEW_INCONSISTENT);
    CHECK(advice_after(strategy, "yyyynn", 0.03f).needs_review == ABR_REVIEW_QUIET);
}

int main(void) {
    for (int i = 0; i < LEVELS; i++) levels_db[i] = (float)(5 * i);
    misuse();
    for (uint32_t i = 0; i < 4; i++) exactly_the_reported_memory_is_enough(i / 2, i % 2);
    a_steady_ear_gives_its_threshold(ABR_STRATEGY_BRACKET, 0);
    a_steady_ear_gives_its_threshold(ABR_STRATEGY_EVERY_LEVEL, 0);
    a_steady_ear_gives_its_threshold(ABR_STRATEGY_WANG, 7); /* the fit is read near its top */
    any_answers_end_and_one_response_is_never_enough();
    the_networks_have_their_say();
    for (uint32_t strategy = 0; strategy <= ABR_STRATEGY_WANG; strategy++) {
        a_mistake_never_reads_as_deafness(strategy);
        doubtful_answers_are_flagged(strategy);
        every_search_of_up_to_8_levels(strategy, 5);
        every_search_of_up_to_8_levels(strategy, 10);
        every_search_of_up_to_8_levels(strategy, 20);
    }
    a_wide_bracket_needs_review();
    CHECK(!doubts_with_silence_at(30) && doubts_with_silence_at(25) == ABR_REVIEW_UNCERTAIN);
    return 0;
}
