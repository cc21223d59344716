/* Cortex-M55 and M85: one vmlava multiplies sixteen pairs of signed bytes, and adds them up. */
#include "../maths.h"

#include "kernel.h"

#ifdef ABR_HAS_HELIUM
#include <arm_mve.h>

enum { HELIUM_BYTES = 16, HELIUM_LANES = 4 }; /* of a vector, and its int32 values */
enum { HELIUM_RUN_GROUPS = HELIUM_BYTES / ABR_GROUP_INPUTS };

/* The work space holds four channels' biases, then their weights, then the rows' signed inputs. */
static uint32_t helium_channels_size(const abr_conv *conv) {
    return HELIUM_BYTES + HELIUM_LANES * ABR_GROUP_INPUTS * conv->groups;
}

static void helium_take_inputs(const abr_conv *conv, uint8_t *inputs) {
    const uint8_t *from = conv->input;
    const uint8x16_t offset = vdupq_n_u8(ABR_UNSIGNED_OFFSET);
    uint32_t left = abr_conv_input_size(conv);
    for (; left > HELIUM_BYTES; left -= HELIUM_BYTES, from += HELIUM_BYTES, inputs += HELIUM_BYTES)
        vst1q_u8(inputs, veorq_u8(vld1q_u8(from), offset));
    const mve_pred16_t last = vctp8q(left);
    vst1q_p_u8(inputs, veorq_u8(vld1q_z_u8(from, last), offset), last);
}

/* Gathers each channel's weights into runs of sixteen taps. The four channels take turns. */
static void helium_take_channels(const abr_block *block, uint32_t lane, uint32_t runs,
                                 int32_t *to) {
    const uint32x4_t groups = vmulq_n_u32(vidupq_n_u32(0, 1), ABR_GROUP_SIZE);
    const int32_t *from = (const int32_t *)(block + 1) + lane;
    vst1q_s32(to, vld1q_s32(block->signed_bias + lane));
    do {
        ABR_UNROLL for (int i = 0; i < HELIUM_LANES; i++)
            vst1q_s32(to += HELIUM_LANES, vldrwq_gather_offset_s32(from + i, groups));
        from += HELIUM_RUN_GROUPS * ABR_LANES;
    } while (--runs);
}

#define HELIUM_MULTIPLY(sum)                                                                       \
    "vldrb.u8 q1, [r12], #16\n"                                                                    \
    "vmlava.s8 " sum ", q0, q1\n"

/* One row of four channels. In assembly, since GCC does not use the loop instructions. */
ABR_INLINE int32x4_t helium_sums(const void *channels, const uint8_t *inputs, uint32_t runs) {
    int32x4_t sums;
    // clang-format off
    __asm__ volatile(
        "mov r12, %[channels]\n"
        "ldm r12!, {r0, r2, r4, r6}\n"
        "dls lr, %[runs]\n"
        "1:\n"
        "vldrb.u8 q0, [%[inputs]], #16\n"
        HELIUM_MULTIPLY("r0")
        HELIUM_MULTIPLY("r2")
        HELIUM_MULTIPLY("r4")
        HELIUM_MULTIPLY("r6")
        "le lr, 1b\n"
        "vmov %q[sums][2], %q[sums][0], r0, r4\n"
        "vmov %q[sums][3], %q[sums][1], r2, r6\n"
        : [sums] "=w"(sums), [inputs] "+r"(inputs)
        : [channels] "r"(channels), [runs] "r"(runs)
        : "r0", "r2", "r4", "r6", "r12", "lr", "q0", "q1", "memory");
    // clang-format on
    return sums;
}

ABR_INLINE void helium_rows(abr_conv conv, const uint8_t *inputs, const int32_t *shifts,
                            uint32_t channel, const int is_whole) {
    const int32x4_t left_shifts = vnegq_s32(vld1q_s32(shifts)), zero = vdupq_n_s32(conv.zero);
    const int32x4_t floor = vdupq_n_s32(conv.floor), ceiling = vdupq_n_s32(ABR_BYTE_MAX);
    int8_t *output = (int8_t *)conv.output + channel;
    do {
        int32x4_t sums = helium_sums(conv.work, inputs, conv.groups / HELIUM_RUN_GROUPS);
        /* vrshl rounds halves up, so negative sums are first lowered by one. */
        sums = vrshlq_s32(vaddq_s32(sums, vshrq_n_s32(sums, ABR_SIGN_SHIFT)), left_shifts);
        sums = vminq_s32(vmaxq_s32(vaddq_s32(sums, zero), floor), ceiling);
        if (is_whole) vstrbq_s32(output, sums);
        else vstrbq_p_s32(output, sums, vctp32q(conv.channels - channel));
        inputs += conv.row_step;
        output += conv.channels;
    } while (--conv.rows);
}

/* Out of line, so that the loop has every register to itself. */
static ABR_NOINLINE void helium_channels(const abr_conv *conv, const uint8_t *inputs,
                                         const int32_t *shifts, uint32_t channel) {
    if (channel + HELIUM_LANES <= conv->channels) helium_rows(*conv, inputs, shifts, channel, 1);
    else helium_rows(*conv, inputs, shifts, channel, 0);
}

static void helium_part(const abr_conv *conv) {
    uint8_t *inputs = (uint8_t *)conv->work + helium_channels_size(conv);
    const abr_block *block = conv->blocks;
    helium_take_inputs(conv, inputs);
    for (uint32_t channel = 0; channel < conv->channels; channel += HELIUM_LANES) {
        const uint32_t lane = channel % ABR_LANES;
        if (channel && !lane) block = abr_next_block(block, conv->groups);
        helium_take_channels(block, lane, conv->groups / HELIUM_RUN_GROUPS, conv->work);
        helium_channels(conv, inputs, block->shift + lane, channel);
    }
}

void abr_conv_helium(const abr_conv *conv) {
    const uint32_t one_row_size = helium_channels_size(conv) + ABR_GROUP_INPUTS * conv->groups;
    if (conv->groups % HELIUM_RUN_GROUPS || one_row_size > ABR_KERNEL_WORK_SIZE) {
        abr_conv_arm_dsp(conv);
        return;
    }
    abr_conv_in_parts(conv, ABR_KERNEL_WORK_SIZE - one_row_size, helium_part);
}
#endif
