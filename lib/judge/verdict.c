#include "judge/verdict.h"

#include "judge/confidence.h"
#include "judge/symmetric.h"
#include "match/trace.h"
#include "match/weights.h"
#include "support/watch.h"

static const double RIGHT_GAP = 0.035; // a pose is right within 2 degrees

struct rivalry {
    double odds;  // of the other poses that fit, and are not the same up to symmetry
    size_t count; // of those
    bool any;     // symmetric ones included
};

// After the first that symmetry does not explain, the rest are taken to be the same. A scan is no
// whole model: what looks like its symmetry may end with its view.
static void count_rival(struct rivalry *rivalry, const struct ranking *r, const struct pose *pose,
                        const struct rival *rival, bool whole_model) {
    rivalry->any = true;
    if (!rivalry->count && whole_model && ds_differ_by_symmetry(r->problem, &r->leader, pose))
        return;
    float features[CLOUD_RIVAL_FEATURES];
    ds_cloud_rival_features(r, rival, features);
    ds_trace("cloud rival", rivalry->count++, NULL, features, CLOUD_RIVAL_FEATURES);
    rivalry->odds += expf(ds_logit(&ds_cloud_rival_weights, features));
}

static struct rivalry rivalry_of(const struct finding *finding, const struct freedom *freedom) {
    const struct ranking *r = finding->searched.ranking;
    const struct seen *seen = &finding->seen;
    struct rivalry rivalry = {0};
    for (int i = 0; i < freedom->count && seen->by != SEEN_IN_IMAGE; i++) // a contour holds these
        count_rival(&rivalry, finding->close_up.ranking, &freedom->reached[i], NULL,
                    seen->by == UNSEEN);
    if (seen->by != UNSEEN) {
        rivalry.odds = MAX((1 + seen->copies) / MAX(seen->share, 1e-6) - 1, rivalry.odds);
        rivalry.count += 1 / (1 + rivalry.odds) < CERTAIN;
        rivalry.any |= seen->symmetric || rivalry.count;
        return rivalry;
    }
    for (const struct rival *rival = r->rivals; rival < r->rivals + r->count; rival++)
        if (ds_is_rival(r, rival))
            count_rival(&rivalry, r, &rival->pose, rival, true);
    return rivalry;
}

// The chance that the pose is right if none of its rivals is. An image or an overlap has its own.
static double chance_of_match(const struct finding *finding, struct rivalry rivalry,
                              double precise) {
    const struct evidence *e = &finding->close_up.evidence;
    if (finding->seen.by != UNSEEN)
        return e->match * precise;
    float features[CLOUD_FEATURES];
    ds_cloud_features(finding->close_up.ranking, e, precise, rivalry.count, features);
    ds_trace("cloud", 0, NULL, features, CLOUD_FEATURES);
    // The classifier also knows noisy sensors, but it does not overrule signs that prove a match.
    double chance = MAX(probability(&ds_cloud_weights, features),
                        e->match * precise >= CERTAIN ? e->match * precise : 0);
    return e->match < PLAUSIBLE || precise < CERTAIN ? MIN(chance, UNPROVEN) : chance;
}

static enum doubt gravest_doubt(const struct finding *finding, struct rivalry rivalry, bool free,
                                double match, double precise) {
    const struct judgement *close_up = &finding->close_up;
    const struct evidence *e = &close_up->evidence;
    bool weak = match < CERTAIN * (1 + rivalry.odds);
    const bool holds[] = {[STOPPED] = watch_stopped(close_up->ranking->problem->runtime->watch),
                          [OTHER_UNITS] = finding->unit_hint,
                          [MIRRORED] = finding->mirrored,
                          [MISMATCH] = e->match < PLAUSIBLE && match < LIKELY &&
                                       finding->seen.departure == 0,
                          [FREE] = free && rivalry.any,
                          [RIVAL] = rivalry.any,
                          [MISFIT] = weak && e->patches > MANY_MISFITS,
                          [WEAK_MATCH] = weak && precise >= CERTAIN,
                          [IMPRECISE] = weak,
                          [NO_DOUBT] = true};
    enum doubt doubt = STOPPED;
    while (!holds[doubt])
        doubt++;
    return doubt;
}

struct verdict ds_verdict(const struct finding *finding) {
    const struct judgement *close_up = &finding->close_up;
    const struct ranking *searched = finding->searched.ranking;
    struct freedom freedom = ds_freedom(close_up->ranking);
    if (finding->seen.by == SEEN_IN_IMAGE && !finding->seen.symmetric) // the contour holds the pose
        freedom.count = 0;
    struct verdict v = {
        .motions = ds_motions(close_up->ranking->problem, &close_up->ranking->leader, &freedom)};
    struct rivalry rivalry = rivalry_of(finding, &freedom);
    double precise = freedom.count || finding->seen.by == SEEN_IN_IMAGE
                         ? 1
                         : erf(RIGHT_GAP / (sqrt(2) * v.motions.spread + 1e-300));
    double match = chance_of_match(finding, rivalry, precise);
    v.doubt = gravest_doubt(finding, rivalry, freedom.count, match, precise);
    v.kind = v.doubt == NO_DOUBT                        ? DSES_VERDICT_UNIQUE
             : v.doubt == STOPPED || v.doubt > MISMATCH ? DSES_VERDICT_AMBIGUOUS
                                                        : DSES_VERDICT_NO_MATCH;
    v.confidence = MIN(match / (1 + rivalry.odds), rivalry.count ? UNPROVEN : 1);
    if (v.doubt < MISMATCH) // a search that was stopped has a rival that it never saw
        v.confidence *= v.doubt == STOPPED ? 0.5 : 0;
    v.symmetric = (v.doubt == FREE || v.doubt == RIVAL) && v.confidence >= CERTAIN &&
                  finding->seen.by != SEEN_IN_OVERLAP;
    const struct rival *rival = ds_best_rival(searched);
    if (rival) {
        v.rival_angle =
            ds_rotation_angle_between(&searched->leader.pose.rotation, &rival->pose.rotation);
        v.rival_distance =
            vec_length(vec_sub(searched->leader.pose.translation, rival->pose.translation));
    }
    return v;
}
