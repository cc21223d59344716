/* Names of species and kernels, without a C library. */
#ifndef ABR_NAMES_H
#define ABR_NAMES_H

static inline int abr_names_are_equal(const char *a, const char *b) {
    for (; *a == *b; a++, b++) {
        if (*a == '\0') return 1;
    }
    return 0;
}

#endif
