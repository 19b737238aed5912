#include "search/units.h"

#include "support/units.h"
#include "support/watch.h"

// A scan's radius over its model's, from a view of one end to one with its fixture.
static const double SIZE_RATIOS[2] = {0.3, SCENE_RATIO};
// A plane or a corner fits as well at both of these sizes, and a part does not.
static const double OTHER_SIZES[2] = {0.9, 1.05};

#define MIXED(from, to, scan, model, ratio)                                                        \
    {                                                                                              \
        DSES_UNIT_##from, DSES_UNIT_##to,                                                          \
            "the scan may be in " scan " and the model in " model                                  \
            ", as it fits at a ratio of " ratio                                                    \
    }
#define BOTH_WAYS(a, b, a_name, b_name, ratio)                                                     \
    MIXED(a, b, a_name, b_name, ratio), MIXED(b, a, b_name, a_name, ratio)

static const struct mix {
    int32_t source, target;
    const char *hint;
} USUAL[] = {
    BOTH_WAYS(METRE, MILLIMETRE, "metres", "millimetres", "1000"),
    BOTH_WAYS(INCH, MILLIMETRE, "inches", "millimetres", "25.4"),
    BOTH_WAYS(METRE, CENTIMETRE, "metres", "centimetres", "100"),
    BOTH_WAYS(CENTIMETRE, MILLIMETRE, "centimetres", "millimetres", "10"),
    BOTH_WAYS(METRE, INCH, "metres", "inches", "39.37"),
    BOTH_WAYS(INCH, CENTIMETRE, "inches", "centimetres", "2.54"),
    BOTH_WAYS(METRE, FOOT, "metres", "feet", "3.281"),
    BOTH_WAYS(FOOT, INCH, "feet", "inches", "12"),
    BOTH_WAYS(FOOT, MILLIMETRE, "feet", "millimetres", "304.8"),
};

// Returns false if the engine failed.
static bool fits_when_scaled(const struct job *job, double factor, bool *fits) {
    struct arena_mark mark = job->runtime->scratch->top;
    struct job scaled = ds_job_scaled(job, (struct vec){{factor, factor, factor}});
    struct finding finding;
    if (!ds_probe(&scaled, &finding))
        return false;
    *fits = finding.searched.evidence.match >= LIKELY && ds_is_complete(&finding) &&
            !watch_stopped(job->runtime->watch);
    ds_arena_rewind(job->runtime->scratch, mark);
    return true;
}

// Sizes that agree as they are leave little reason to search for a small patch, which is slow.
static bool is_worth_trying(double given_ratio, double ratio) {
    bool agreed = given_ratio > SMALL_PATCH && given_ratio < SIZE_RATIOS[1];
    return ratio > (agreed ? SMALL_PATCH : SIZE_RATIOS[0]) && ratio < SIZE_RATIOS[1];
}

bool ds_try_units(const struct job *job, const char **hint) {
    for (const struct mix *mix = USUAL; mix < USUAL + COUNT_OF(USUAL) && !*hint; mix++) {
        double factor = unit_ratio(mix->source, mix->target);
        bool fits = false;
        if (!is_worth_trying(job->size_ratio, factor * job->size_ratio))
            continue;
        if (!fits_when_scaled(job, factor, &fits))
            return false;
        for (size_t i = 0; i < COUNT_OF(OTHER_SIZES) && fits; i++) {
            if (!fits_when_scaled(job, OTHER_SIZES[i] * factor, &fits))
                return false;
            *hint = fits ? NULL : mix->hint;
        }
    }
    return true;
}
