// The operations that simd.h lists, for any processor.

INLINE vf vf_min(vf a, vf b) {
    return vf_select(a < b, a, b);
}

INLINE vf vf_max(vf a, vf b) {
    return vf_select(a > b, a, b);
}

INLINE vf vf_sqrt(vf a) {
    return (vf){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

INLINE float vf_least(vf a) {
    float first = MIN(a[0], a[1]), second = MIN(a[2], a[3]);
    return MIN(first, second);
}

INLINE unsigned vf_below(vf a, vf b) {
    vi bits = (a < b) & (vi){1, 2, 4, 8};
    return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
}

INLINE void vf_load_quads(const float *const quads[LANES], vf out[4]) {
    vf rows[4] = {vf_load(quads[0]), vf_load(quads[1]), vf_load(quads[2]), vf_load(quads[3])};
    UNROLL
    for (int i = 0; i < 4; i++)
        out[i] = (vf){rows[0][i], rows[1][i], rows[2][i], rows[3][i]};
}

INLINE void vi_append(int32_t *to, vi values, unsigned lanes) {
    UNROLL
    for (int lane = 0; lane < LANES; lane++) {
        *to = values[lane];
        to += lanes >> lane & 1;
    }
}

INLINE bool vw_any(vw a) {
    return (a[0] | a[1]) != 0;
}
