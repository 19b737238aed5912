// The confidence is the product of three chances: that the scan is of this model and near such a
// pose; that this one is right among its rivals; and that the noise has not moved it too far.
#include "judge/verdict.h"

#include "judge/symmetric.h"
#include "support/watch.h"

enum { FREE_RIVALS = 8 };              // a free direction leaves about so many distinct poses
static const double RIGHT_GAP = 0.035; // a pose is right within 2 degrees

struct rivalry {
    double others; // poses that fit as well, and are not the same up to symmetry
    bool any;
};

// After the first that symmetry does not explain, the rest are taken to be the same. A scan is no
// whole model: what looks like its symmetry may end with its view.
static void count_rival(struct rivalry *rivalry, const struct ranking *r, const struct pose *pose,
                        double weight, bool whole_model) {
    rivalry->any = true;
    if (rivalry->others > 0 || !whole_model || !ds_differ_by_symmetry(r->problem, &r->leader, pose))
        rivalry->others += weight;
}

static struct rivalry rivalry_of(const struct finding *finding, const struct freedom *freedom) {
    const struct ranking *r = finding->searched.ranking;
    const struct seen *seen = &finding->seen;
    struct rivalry rivalry = {0};
    for (int i = 0; i < freedom->count && seen->by != SEEN_IN_IMAGE; i++) // an outline holds these
        count_rival(&rivalry, finding->close_up.ranking, &freedom->reached[i], FREE_RIVALS,
                    seen->by == UNSEEN);
    if (seen->by != UNSEEN)
        return (struct rivalry){
            MAX((1 + seen->copies) / MAX(seen->share, 1e-6) - 1, rivalry.others),
            rivalry.any || seen->symmetric || seen->copies > 0 || seen->share < CERTAIN};
    for (const struct entry *entry = r->entries; entry < r->entries + r->count; entry++)
        if (ds_is_rival(r, entry))
            count_rival(&rivalry, r, &entry->pose, 1, true);
    return rivalry;
}

static enum doubt gravest_doubt(const struct finding *finding, struct rivalry rivalry, bool free,
                                double precise) {
    const struct judgement *close_up = &finding->close_up;
    const struct evidence *e = &close_up->evidence;
    const bool holds[] = {[STOPPED] = watch_stopped(close_up->ranking->problem->runtime->watch),
                          [OTHER_UNITS] = finding->unit_hint,
                          [MIRRORED] = finding->mirrored,
                          [MISMATCH] = e->match < PLAUSIBLE,
                          [FREE] = free && rivalry.any,
                          [RIVAL] = rivalry.any,
                          [MISFIT] = e->match < CERTAIN && e->patches > MANY_MISFITS,
                          [WEAK_MATCH] = e->match < CERTAIN,
                          [IMPRECISE] = e->match * precise < CERTAIN * (1 + rivalry.others),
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
    struct verdict v = {
        .motions = ds_motions(close_up->ranking->problem, &close_up->ranking->leader, &freedom)};
    struct rivalry rivalry = rivalry_of(finding, &freedom);
    double precise = freedom.count || finding->seen.by == SEEN_IN_IMAGE
                         ? 1
                         : erf(RIGHT_GAP / (sqrt(2) * v.motions.spread + 1e-300));
    v.doubt = gravest_doubt(finding, rivalry, freedom.count, precise);
    v.kind = v.doubt == NO_DOUBT                        ? DSES_VERDICT_UNIQUE
             : v.doubt == STOPPED || v.doubt > MISMATCH ? DSES_VERDICT_AMBIGUOUS
                                                        : DSES_VERDICT_NO_MATCH;
    v.confidence = close_up->evidence.match * precise / (1 + rivalry.others);
    if (v.doubt < MISMATCH) // a search that was stopped has a rival that it never saw
        v.confidence *= v.doubt == STOPPED ? 0.5 : 0;
    v.symmetric = (v.doubt == FREE || v.doubt == RIVAL) && v.confidence >= CERTAIN &&
                  finding->seen.by != SEEN_IN_OVERLAP;
    const struct entry *rival = ds_best_rival(searched);
    if (rival) {
        v.rival_angle =
            ds_rotation_angle_between(&searched->leader.pose.rotation, &rival->pose.rotation);
        v.rival_shift = vec_length(vec_sub(searched->leader.pose.shift, rival->pose.shift));
    }
    return v;
}
