// Small things that every layer uses.
#ifndef DSES_SUPPORT_COMMON_H
#define DSES_SUPPORT_COMMON_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

// Marks the definitions that the CPU and the GPU share.
#ifdef __CUDACC__
#define SHARED_INLINE static inline __host__ __device__
#else
#define SHARED_INLINE static inline
#endif

#define PI 3.14159265358979323846

// These evaluate their arguments twice.
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static inline double clamp(double value, double low, double high) {
    return value < low ? low : value > high ? high : value;
}

static inline double square(double value) {
    return value * value;
}

SHARED_INLINE uint64_t divide_up(uint64_t count, uint64_t by) {
    return (count + by - 1) / by;
}

// The finaliser of SplitMix64. All "random" choices hash an index, so they repeat exactly.
static inline uint64_t scramble(uint64_t value) {
    value += 0x9e3779b97f4a7c15u;
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9u;
    value = (value ^ (value >> 27)) * 0x94d049bb133111ebu;
    return value ^ (value >> 31);
}

// The low `bits` of an index, from 1 to 16, in reverse order. As the index counts up, these are van
// der Corput's sequence, every prefix of which is spread evenly.
static inline uint32_t reversed_bits(uint32_t index, int bits) {
    index = (index & 0x5555) << 1 | (index >> 1 & 0x5555);
    index = (index & 0x3333) << 2 | (index >> 2 & 0x3333);
    index = (index & 0x0f0f) << 4 | (index >> 4 & 0x0f0f);
    return ((index & 0xff) << 8 | index >> 8) >> (16 - bits);
}

#endif
