// The operations that simd.h lists, for NEON on aarch64.
#include <arm_neon.h>

INLINE vf vf_min(vf a, vf b) {
    return vminnmq_f32(a, b);
}

INLINE vf vf_max(vf a, vf b) {
    return vmaxnmq_f32(a, b);
}

INLINE vf vf_sqrt(vf a) {
    return vsqrtq_f32(a);
}

INLINE float vf_least(vf a) {
    return vminnmvq_f32(a);
}

INLINE unsigned vf_below(vf a, vf b) {
    return vaddvq_u32(vandq_u32(vcltq_f32(a, b), (uint32x4_t){1, 2, 4, 8}));
}

INLINE void vf_load_quads(const float *const quads[LANES], vf out[4]) {
    float32x4x2_t even = vzipq_f32(vld1q_f32(quads[0]), vld1q_f32(quads[2]));
    float32x4x2_t odd = vzipq_f32(vld1q_f32(quads[1]), vld1q_f32(quads[3]));
    out[0] = vzip1q_f32(even.val[0], odd.val[0]);
    out[1] = vzip2q_f32(even.val[0], odd.val[0]);
    out[2] = vzip1q_f32(even.val[1], odd.val[1]);
    out[3] = vzip2q_f32(even.val[1], odd.val[1]);
}

INLINE void vi_append(int32_t *to, vi values, unsigned lanes) {
    uint32x4_t order = vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(SET_LANES[lanes]))));
    uint32x4_t bytes = vmlaq_n_u32(vdupq_n_u32(0x03020100), order, 0x04040404);
    vst1q_s32(to, (int32x4_t)vqtbl1q_u8((uint8x16_t)values, (uint8x16_t)bytes));
}

INLINE bool vw_any(vw a) {
    return vmaxvq_u32((uint32x4_t)a) != 0;
}
