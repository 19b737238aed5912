// The operations that simd.h lists, for AVX-512 F, VL, DQ and BW.
#include <immintrin.h>

INLINE vf vf_min(vf a, vf b) {
    return _mm512_min_ps(a, b);
}

INLINE vf vf_max(vf a, vf b) {
    return _mm512_max_ps(a, b);
}

INLINE vf vf_sqrt(vf a) {
    return _mm512_sqrt_ps(a);
}

INLINE float vf_least(vf a) {
    return _mm512_reduce_min_ps(a);
}

INLINE unsigned vf_below(vf a, vf b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

INLINE void vf_load_quads(const float *const quads[LANES], vf out[4]) {
    vf rows[4];
    UNROLL
    for (int i = 0; i < 4; i++) {
        vf row = _mm512_castps128_ps512(_mm_loadu_ps(quads[i]));
        row = _mm512_insertf32x4(row, _mm_loadu_ps(quads[i + 4]), 1);
        row = _mm512_insertf32x4(row, _mm_loadu_ps(quads[i + 8]), 2);
        rows[i] = _mm512_insertf32x4(row, _mm_loadu_ps(quads[i + 12]), 3);
    }
    vf xy01 = _mm512_unpacklo_ps(rows[0], rows[1]), xy23 = _mm512_unpacklo_ps(rows[2], rows[3]);
    vf zw01 = _mm512_unpackhi_ps(rows[0], rows[1]), zw23 = _mm512_unpackhi_ps(rows[2], rows[3]);
    out[0] = _mm512_shuffle_ps(xy01, xy23, 0x44);
    out[1] = _mm512_shuffle_ps(xy01, xy23, 0xee);
    out[2] = _mm512_shuffle_ps(zw01, zw23, 0x44);
    out[3] = _mm512_shuffle_ps(zw01, zw23, 0xee);
}

INLINE void vi_append(int32_t *to, vi values, unsigned lanes) {
    // Compressing in a register is fast everywhere; compressing to memory is not, on Zen 4.
    _mm512_storeu_si512(to, _mm512_maskz_compress_epi32((__mmask16)lanes, (__m512i)values));
}

INLINE vw vw_load_256(const void *from) {
    return (vw)_mm512_zextsi256_si512(_mm256_loadu_si256(from));
}

INLINE bool vw_any(vw a) {
    return _mm512_test_epi64_mask((__m512i)a, (__m512i)a) != 0;
}

INLINE vw vw_add3(vw *sum, vw a, vw b) {
    enum { MAJORITY = 0xe8, PARITY = 0x96 }; // truth tables
    vw carry = (vw)_mm512_ternarylogic_epi64((__m512i)a, (__m512i)b, (__m512i)*sum, MAJORITY);
    *sum = (vw)_mm512_ternarylogic_epi64((__m512i)*sum, (__m512i)a, (__m512i)b, PARITY);
    return carry;
}
