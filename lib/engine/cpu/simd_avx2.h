// The operations that simd.h lists, for AVX2.
#include <immintrin.h>

INLINE vf vf_min(vf a, vf b) {
    return _mm256_min_ps(a, b);
}

INLINE vf vf_max(vf a, vf b) {
    return _mm256_max_ps(a, b);
}

INLINE vf vf_sqrt(vf a) {
    return _mm256_sqrt_ps(a);
}

INLINE float vf_least(vf a) {
    __m128 four = _mm_min_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    __m128 two = _mm_min_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_min_ss(two, _mm_movehdup_ps(two)));
}

INLINE unsigned vf_below(vf a, vf b) {
    return (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ));
}

INLINE void vf_load_quads(const float *const quads[LANES], vf out[4]) {
    vf rows[4];
    UNROLL
    for (int i = 0; i < 4; i++)
        rows[i] = _mm256_set_m128(_mm_loadu_ps(quads[i + 4]), _mm_loadu_ps(quads[i]));
    vf xy01 = _mm256_unpacklo_ps(rows[0], rows[1]), xy23 = _mm256_unpacklo_ps(rows[2], rows[3]);
    vf zw01 = _mm256_unpackhi_ps(rows[0], rows[1]), zw23 = _mm256_unpackhi_ps(rows[2], rows[3]);
    out[0] = _mm256_shuffle_ps(xy01, xy23, 0x44);
    out[1] = _mm256_shuffle_ps(xy01, xy23, 0xee);
    out[2] = _mm256_shuffle_ps(zw01, zw23, 0x44);
    out[3] = _mm256_shuffle_ps(zw01, zw23, 0xee);
}

INLINE void vi_append(int32_t *to, vi values, unsigned lanes) {
    uint64_t low = SET_LANES[lanes & 15], high = SET_LANES[lanes >> 4] + 0x04040404u;
    uint64_t order = low | high << 8 * __builtin_popcount(lanes & 15);
    __m256i from = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((long long)order));
    _mm256_storeu_si256((__m256i *)to, _mm256_permutevar8x32_epi32((__m256i)values, from));
}

INLINE bool vw_any(vw a) {
    return !_mm256_testz_si256((__m256i)a, (__m256i)a);
}
