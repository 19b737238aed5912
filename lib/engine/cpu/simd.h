// Vectors of the native width. Arithmetic comes from the compiler's vector extension; each
// instruction set adds the few operations that it lacks:
//
//   vf_min, vf_max, vf_sqrt   per lane
//   vf_least                  across lanes
//   vf_below                  a bit per lane where a < b
//   vf_load_quads             lane i of four vectors from the four floats at quads[i]
//   vi_append                 stores the lanes whose bit is set; may write a whole vector
//   vw_load_256               loads no more than 256 bits; any others are 0
//   vw_any                    whether any bit is set
//   vw_add3                   a full adder on every bit: returns the carry, updates the sum
#ifndef DSES_ENGINE_CPU_SIMD_H
#define DSES_ENGINE_CPU_SIMD_H

#include <string.h>

#include "support/common.h"

#if defined(ISA_avx512)
#define VECTOR_BYTES 64
#elif defined(ISA_avx2)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

enum {
    LANES = VECTOR_BYTES / 4,
    WORDS = VECTOR_BYTES / 8,
    PARTS = 16 / LANES, // vectors in a row of 16 floats
};

typedef float vf __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t vi __attribute__((vector_size(VECTOR_BYTES)));
typedef uint64_t vw __attribute__((vector_size(VECTOR_BYTES)));

// Inlined and unrolled, the sanitizer's checks take three times as long to compile.
#ifdef __SANITIZE_ADDRESS__
#define INLINE static inline
#define UNROLL
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")
#endif

INLINE vf vf_all(float value) {
    return value - (vf){0};
}

INLINE vf vf_load(const float *from) {
    vf value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void vf_store(float *to, vf value) {
    memcpy(to, &value, sizeof value);
}

// 0, 1, 2 and so on.
INLINE vf lane_numbers(void) {
    static const float NUMBERS[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return vf_load(NUMBERS);
}

INLINE vf vf_select(vi first, vf a, vf b) {
    return (vf)(((vi)a & first) | ((vi)b & ~first));
}

INLINE vf vf_where(vi kept, vf a) {
    return (vf)((vi)a & kept);
}

// 1 where a < b, and 0 elsewhere.
INLINE vf one_if_below(vf a, vf b) {
    return vf_where(a < b, vf_all(1));
}

INLINE vw vw_load(const void *from) {
    vw value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE vf vf_abs(vf a) {
    return (vf)((vi)a & INT32_MAX);
}

INLINE vi vi_of(vf a) {
    return __builtin_convertvector(a, vi);
}

INLINE vf vf_of(vi a) {
    return __builtin_convertvector(a, vf);
}

// For each mask of four lanes, the numbers of those that are set, a byte each.
static const uint32_t SET_LANES[16] = {0,      0,        0x01,     0x0100,    0x02,   0x0200,
                                       0x0201, 0x020100, 0x03,     0x0300,    0x0301, 0x030100,
                                       0x0302, 0x030200, 0x030201, 0x03020100};

#if defined(ISA_avx512)
#include "engine/cpu/simd_avx512.h"
#elif defined(ISA_avx2)
#include "engine/cpu/simd_avx2.h"
#elif defined(ISA_neon)
#include "engine/cpu/simd_neon.h"
#else
#include "engine/cpu/simd_portable.h"
#endif

#ifndef ISA_avx512
INLINE vw vw_load_256(const void *from) {
    return vw_load(from);
}

// In this form `b` is read once, so its load, which may span two cache lines, is not repeated.
INLINE vw vw_add3(vw *sum, vw a, vw b) {
    vw odd = a ^ b, carry = a ^ (odd & (a ^ *sum));
    *sum ^= odd;
    return carry;
}
#endif

// Of a normal number above 0, to 2e-6. The mantissa's part is the series of 2 atanh(z), |z| <
// 0.172.
INLINE vf vf_log(vf a) {
    const int32_t root_half = 0x3f3504f3;
    vi exponent = ((vi)a - root_half) >> 23;
    vf mantissa = (vf)((vi)a - exponent * (1 << 23)), z = (mantissa - 1) / (mantissa + 1),
       z2 = z * z;
    return vf_of(exponent) * 0.69314718f + z * (2 + z2 * (2.0f / 3 + z2 * 0.4f));
}

struct vec3 {
    vf v[3];
};

INLINE vf dot(struct vec3 a, struct vec3 b) {
    return a.v[0] * b.v[0] + a.v[1] * b.v[1] + a.v[2] * b.v[2];
}

INLINE struct vec3 cross(struct vec3 a, struct vec3 b) {
    return (struct vec3){{a.v[1] * b.v[2] - a.v[2] * b.v[1], a.v[2] * b.v[0] - a.v[0] * b.v[2],
                          a.v[0] * b.v[1] - a.v[1] * b.v[0]}};
}

INLINE struct vec3 plus(struct vec3 a, struct vec3 b) {
    return (struct vec3){{a.v[0] + b.v[0], a.v[1] + b.v[1], a.v[2] + b.v[2]}};
}

INLINE struct vec3 minus(struct vec3 a, struct vec3 b) {
    return (struct vec3){{a.v[0] - b.v[0], a.v[1] - b.v[1], a.v[2] - b.v[2]}};
}

INLINE struct vec3 times(struct vec3 a, vf by) {
    return (struct vec3){{a.v[0] * by, a.v[1] * by, a.v[2] * by}};
}

INLINE struct vec3 apply(const struct vec3 rows[3], struct vec3 a) {
    return (struct vec3){{dot(rows[0], a), dot(rows[1], a), dot(rows[2], a)}};
}

INLINE struct vec3 select3(vi first, struct vec3 a, struct vec3 b) {
    return (struct vec3){{vf_select(first, a.v[0], b.v[0]), vf_select(first, a.v[1], b.v[1]),
                          vf_select(first, a.v[2], b.v[2])}};
}

INLINE struct vec3 all3(const float v[3]) {
    return (struct vec3){{vf_all(v[0]), vf_all(v[1]), vf_all(v[2])}};
}

INLINE struct vec3 load3(const float rows[3][16], size_t at) {
    return (struct vec3){{vf_load(&rows[0][at]), vf_load(&rows[1][at]), vf_load(&rows[2][at])}};
}

// Each lane's point, which has a fourth float after it.
INLINE struct vec3 gather3(const float *const quads[LANES]) {
    vf loaded[4];
    vf_load_quads(quads, loaded);
    return (struct vec3){{loaded[0], loaded[1], loaded[2]}};
}

// Fills the last vector of a list that is not empty with copies of its last item.
INLINE void pad_lanes(uint32_t *items, size_t count) {
    vi copies = (vi){0} + (int32_t)items[count - 1];
    memcpy(items + count, &copies, sizeof copies);
}

INLINE void store3(float rows[3][16], size_t at, struct vec3 value) {
    UNROLL
    for (int axis = 0; axis < 3; axis++)
        vf_store(&rows[axis][at], value.v[axis]);
}

// These add a row of 16 floats in the same order at every width.
INLINE quad row_folded(const vf row[PARTS]) {
    quad quads[4];
    memcpy(quads, row, sizeof quads);
    return (quads[0] + quads[2]) + (quads[1] + quads[3]);
}

INLINE float row_sum(const vf row[PARTS]) {
    quad sum = row_folded(row);
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

#endif
