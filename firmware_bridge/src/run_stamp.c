#include "maths.h"

#include "crc.h"
#include "run_stamp.h"

/* A library can load at the same address twice while the heap moves, so the system is asked too. */
#if defined(__linux__) && __STDC_HOSTED__
#include <sys/auxv.h>

static uint32_t process_stamp(void) {
    enum { RANDOM_BYTES = 16 }; /* that the kernel gives each program as it starts */
    const void *bytes = (const void *)getauxval(AT_RANDOM);
    return bytes ? abr_crc32(0, bytes, RANDOM_BYTES) : 0;
}
#elif defined(_WIN32) && __STDC_HOSTED__
/* Declared here, because windows.h would define macros such as `near` for the SDK's whole file. */
__declspec(dllimport) unsigned long __stdcall GetCurrentProcessId(void);

static uint32_t process_stamp(void) { return GetCurrentProcessId(); }
#else
static uint32_t process_stamp(void) { return 0; }
#endif

uint32_t abr_run_stamp(void) {
    uint32_t (*const address)(void) = abr_run_stamp;
    return abr_crc32(process_stamp(), &address, sizeof address);
}
