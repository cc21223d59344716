/* Offers the emulated kernel whatever the CPU says. */
#include "kernels/avx512_vnni.c"

abr_kernel *abr_kernel_find(uint32_t index, const char **name) {
    *name = "avx512_vnni";
    return index ? NULL : abr_conv_avx512_vnni;
}
