/* Tells this run of the program from an earlier one, whose pointers must not be followed. */
#ifndef ABR_RUN_STAMP_H
#define ABR_RUN_STAMP_H

#include <stdint.h>

/* It stays the same on every thread, and after a fork. On a bare board it also stays the same after
 * a reset, as long as the library's code has not moved. */
uint32_t abr_run_stamp(void);

#endif
