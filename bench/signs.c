// The library, and a way for confidence.py to read the signs that its last verdict weighed. The
// linker sends each call of ds_verdict() through here.
#include "judge/verdict.h"

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
struct verdict __real_ds_verdict(const struct finding *finding);
struct verdict __wrap_ds_verdict(const struct finding *finding);

double bench_signs[SIGN_COUNT];

struct verdict __wrap_ds_verdict(const struct finding *finding) {
    memcpy(bench_signs, finding->close_up.evidence.signs, sizeof bench_signs);
    return __real_ds_verdict(finding);
}
// NOLINTEND(bugprone-reserved-identifier)
