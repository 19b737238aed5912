#include <string.h>

#include "engine/kernels.h"

// kernels.c is compiled once for each of these.
extern const struct kernels ds_kernels_avx512, ds_kernels_avx2, ds_kernels_neon,
    ds_kernels_portable;

size_t ds_kernels_available(const struct kernels *sets[MAX_KERNEL_SETS]) {
    size_t count = 0;
#if defined(__x86_64__)
    // These also check that the operating system saves the wide registers.
    __builtin_cpu_init();
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                __builtin_cpu_supports("popcnt");
    if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
        sets[count++] = &ds_kernels_avx512;
    if (avx2)
        sets[count++] = &ds_kernels_avx2;
#elif defined(__aarch64__)
    sets[count++] = &ds_kernels_neon;
#endif
    sets[count++] = &ds_kernels_portable;
    return count;
}

const struct kernels *ds_kernels_choose(const char *name) {
    const struct kernels *sets[MAX_KERNEL_SETS];
    size_t count = ds_kernels_available(sets);
    for (size_t i = 0; name && i < count; i++)
        if (strcmp(sets[i]->name, name) == 0)
            return sets[i];
    return sets[0];
}
