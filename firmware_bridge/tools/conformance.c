/* Shows that a build gives the reference results, bit for bit, on every kernel of this CPU.
 * A vectors file is requests (link.h), each followed by its expected reply, and then a size of 0.
 */
#include "files.h"
#include "link.h"

#include <string.h>

enum { WORD_BYTES = sizeof(uint32_t) };

typedef struct reader {
    const char *path;
    const uint32_t *next, *end;
} reader;

static const uint32_t *read_message(reader *from, uint32_t *size) {
    if (from->next == from->end || *from->next % WORD_BYTES ||
        *from->next / WORD_BYTES >= (uint32_t)(from->end - from->next)) {
        refuse(from->path, "these are not whole conformance vectors; copy them again");
    }
    const uint32_t *message = from->next + 1;
    *size = *from->next;
    from->next = message + *size / WORD_BYTES;
    return message;
}

static int conforms(const abr_model *model, const char *kernel, reader vectors) {
    static uint64_t series_memory[1 << 16], averager_memory[1 << 13];
    link_state state = {.model = *model, .series_memory = {series_memory, sizeof series_memory}};
    state.live.averager_memory = (link_memory){averager_memory, sizeof averager_memory};
    unsigned count = 0, wrong = 0;
    const abr_status status = abr_model_use_kernel(&state.model, kernel);
    if (status) refuse(kernel, abr_status_text(status));
    for (uint32_t size, expected_size;; count++) {
        const uint32_t *request = read_message(&vectors, &size);
        if (size == 0) break;
        const uint32_t *expected = read_message(&vectors, &expected_size);
        link_reply reply;
        size = link_answer(&state, request, size, &reply);
        if (size == expected_size && !memcmp(&reply, expected, size)) continue;
        if (*request == LINK_DESCRIBE) refuse(vectors.path, "these vectors are for another pack");
        if (!wrong++) printf("%s: reply %u is the first to differ\n", kernel, count);
    }
    printf("%s: %u of %u replies identical\n", kernel, count - wrong, count);
    return count && !wrong;
}

int main(int argc, char **argv) {
    if (argc < 3 || argc > 4) refuse("usage", "abr_conformance PACK VECTORS [KERNEL]");
    abr_model model;
    uint32_t size, *words = read_file(argv[2], &size);
    void *pack = open_model(argv[1], &model);
    const reader vectors = {.path = argv[2], .next = words, .end = words + size / WORD_BYTES};
    int passed = argc == 3 || conforms(&model, argv[3], vectors);
    for (uint32_t i = 0; argc == 3 && abr_kernel_name(i); i++) {
        passed &= conforms(&model, abr_kernel_name(i), vectors);
    }
    puts(passed ? "passed"
                : "FAILED. Check the compiler's floating-point flags; or, if the library's source "
                  "was changed on purpose, renew the vectors with `make evidence`.");
    free(words);
    free(pack);
    return !passed;
}
