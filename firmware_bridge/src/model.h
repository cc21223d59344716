/* What an abr_model holds. */
#ifndef ABR_MODEL_H
#define ABR_MODEL_H

#include "pack.h"

#include <stddef.h>

typedef struct abr_engine {
    uint32_t magic;
    uint32_t pack_size, checksum;
    uint32_t run_stamp; /* of the run that the pointers belong to */
    const abr_pack *pack;
    abr_kernel *kernel;
    const char *kernel_name;
    abr_runner runner;
    void *context;
} abr_engine;

/* Whether its pointers can still be followed, and lead to the pack that it was opened on. */
int abr_engine_is_current(const abr_engine *engine);

/* Copies the handle's contents out, if it has been opened. */
abr_status abr_model_engine(const abr_model *model, abr_engine *engine);

/* From a threshold to the absent level under it, for a series and for a live search. */
#define ABR_WIDEST_BRACKET_DB 20.0f

#define ABR_SIZE_IS_KNOWN(pointer) ((pointer)->struct_size == sizeof *(pointer))

/* For a struct that has grown: programs built before `first_new_field` have a shorter one, so
 * read and write no more than its struct_size. */
#define ABR_GROWN_SIZE_IS_KNOWN(pointer, type, first_new_field)                                    \
    (ABR_SIZE_IS_KNOWN(pointer) || (pointer)->struct_size == offsetof(type, first_new_field))

#endif
