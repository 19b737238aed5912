#include "judge/verdict.h"

#include "judge/confidence.h"
#include "match/symmetry.h"
#include "match/trace.h"
#include "match/weights.h"
#include "support/watch.h"

static const double RIGHT_GAP = 0.035; // a pose is right within 2 degrees

struct rivalry {
    double odds;  // of the other poses that fit, and are not the same up to symmetry
    size_t count; // of those
    bool symmetric;
};

// `rival` is NULL for a free direction.
static void count_rival(struct rivalry *rivalry, const struct ranking *r,
                        const struct rival *rival) {
    float features[CLOUD_RIVAL_FEATURES];
    ds_cloud_rival_features(r, rival, features);
    ds_trace("cloud rival", rivalry->count++, NULL, features, CLOUD_RIVAL_FEATURES);
    rivalry->odds += expf(ds_logit(&ds_cloud_rival_weights, features));
}

// The test of symmetry is slow, so once one pose has failed it, the rest count as rivals too.
static void count_unless_symmetric(struct rivalry *rivalry, const struct ranking *r,
                                   const struct pose *pose, const struct rival *rival) {
    if (!rivalry->count && ds_differ_by_symmetry(r->problem, &r->leader, pose))
        rivalry->symmetric = true;
    else
        count_rival(rivalry, r, rival);
}

static double chance_of_match(const struct judgement *close_up, bool tied, double precise) {
    const struct evidence *e = &close_up->evidence;
    float features[CLOUD_FEATURES];
    ds_cloud_features(close_up->ranking, e, precise, tied, features);
    ds_trace("cloud", 0, NULL, features, CLOUD_FEATURES);
    // The classifier can raise the chance for a noisy sensor, but cannot lower a score of CERTAIN
    // or more.
    double chance = MAX(probability(&ds_cloud_weights, features),
                        e->match * precise >= CERTAIN ? e->match * precise : 0);
    return e->match < PLAUSIBLE || precise < CERTAIN ? MIN(chance, UNPROVEN) : chance;
}

static struct trust trust_in_points(const struct finding *finding, const struct freedom *freedom,
                                    double precise) {
    const struct ranking *r = finding->searched.ranking;
    const struct judgement *close_up = &finding->close_up;
    struct rivalry rivalry = {0};
    for (int i = 0; i < freedom->count; i++)
        count_unless_symmetric(&rivalry, close_up->ranking, &freedom->reached[i], NULL);
    for (const struct rival *rival = r->rivals; rival < r->rivals + r->count; rival++)
        if (ds_is_rival(r, rival))
            count_unless_symmetric(&rivalry, r, &rival->pose, rival);
    double match = chance_of_match(close_up, rivalry.count, precise);
    return (struct trust){.plausible = close_up->evidence.match >= PLAUSIBLE || match >= LIKELY,
                          .match = match,
                          .share = 1 / (1 + rivalry.odds),
                          .rival = rivalry.count ? RIVAL_POSE : NO_RIVAL,
                          .symmetric = rivalry.symmetric,
                          .misfit = close_up->evidence.misfit};
}

// A scan is not a whole model, so a direction that is free in an overlap is never a symmetry.
static struct trust trust_in_overlap(const struct finding *finding, const struct freedom *freedom,
                                     double precise) {
    struct trust trust = finding->trust;
    struct rivalry rivalry = {0};
    for (int i = 0; i < freedom->count; i++)
        count_rival(&rivalry, finding->close_up.ranking, NULL);
    trust.match *= precise;
    trust.share = MIN(trust.share, 1 / (1 + rivalry.odds));
    trust.rival = freedom->count ? RIVAL_POSE : trust.rival;
    return trust;
}

static enum reason gravest_reason(const struct finding *finding, const struct trust *trust,
                                  bool free, double precise) {
    const struct judgement *close_up = &finding->close_up;
    bool weak = trust->match * trust->share < CERTAIN, tied = trust->rival || trust->symmetric;
    double patches = finding->source == FROM_IMAGE ? trust->misfit : close_up->evidence.patches;
    const bool applies[] = {[STOPPED] = watch_stopped(close_up->ranking->problem->runtime->watch),
                            [OTHER_UNITS] = finding->unit_hint,
                            [MIRRORED] = finding->mirrored,
                            [MISMATCH] = !trust->plausible,
                            [FREE] = free && tied,
                            [RIVAL] = tied,
                            [MISFIT] = weak && patches > MANY_MISFITS,
                            [WEAK_MATCH] = weak && precise >= CERTAIN,
                            [IMPRECISE] = weak,
                            [ONE_POSE] = true};
    enum reason reason = STOPPED;
    while (!applies[reason])
        reason++;
    return reason;
}

static void conclude(struct verdict *v) {
    v->kind = v->reason == ONE_POSE                          ? DSES_VERDICT_UNIQUE
              : v->reason == STOPPED || v->reason > MISMATCH ? DSES_VERDICT_AMBIGUOUS
                                                             : DSES_VERDICT_NO_MATCH;
    v->confidence = MIN(v->trust.match * v->trust.share, v->trust.rival ? UNPROVEN : 1);
    if (v->reason < MISMATCH) // a search that was stopped may have a rival that it never saw
        v->confidence *= v->reason == STOPPED ? 0.5 : 0;
    v->symmetric = (v->reason == FREE || v->reason == RIVAL) && v->confidence >= CERTAIN;
}

struct verdict ds_verdict(const struct finding *finding) {
    struct ranking *close_up = finding->close_up.ranking;
    const struct ranking *searched = finding->searched.ranking;
    bool in_image = finding->source == FROM_IMAGE;
    struct freedom freedom = ds_freedom(close_up);
    if (in_image && !finding->trust.symmetric) // the contour constrains what the points leave free
        freedom.count = 0;
    struct verdict v = {.motions = ds_motions(close_up->problem, &close_up->leader, &freedom)};
    // The chance that noise has moved the pose too little to make it wrong.
    double precise =
        freedom.count || in_image ? 1 : erf(RIGHT_GAP / (sqrt(2) * v.motions.spread + 1e-300));
    v.trust = in_image                          ? finding->trust
              : finding->source == FROM_OVERLAP ? trust_in_overlap(finding, &freedom, precise)
                                                : trust_in_points(finding, &freedom, precise);
    v.reason = gravest_reason(finding, &v.trust, freedom.count, precise);
    conclude(&v);
    const struct rival *rival = ds_best_rival(searched);
    if (rival) {
        v.rival_angle =
            ds_rotation_angle_between(&searched->leader.pose.rotation, &rival->pose.rotation);
        v.rival_distance =
            vec_length(vec_sub(searched->leader.pose.translation, rival->pose.translation));
    }
    return v;
}

void ds_verdict_stop(struct verdict *verdict) {
    verdict->reason = STOPPED;
    conclude(verdict);
}
