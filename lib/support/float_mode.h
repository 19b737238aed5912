// A caller may round another way, flush denormals or trap NaN. Every entry point that computes does
// so in the default mode, which helpers inherit, and puts the caller's back, with its flags.
#ifndef DSES_SUPPORT_FLOAT_MODE_H
#define DSES_SUPPORT_FLOAT_MODE_H

#include <fenv.h>

static inline void enter_default_mode(fenv_t *callers) {
    fegetenv(callers);
    fesetenv(FE_DFL_ENV);
}

static inline void leave_default_mode(const fenv_t *callers) {
    fesetenv(callers);
}

#endif
