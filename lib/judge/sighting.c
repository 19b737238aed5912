// Two logistic regressions weigh the clues: one for the chance that a copy of the model is there,
// and one for the chance that it is there in this pose. docs/depth.md has their method.
#include "judge/sighting.h"

#include "measure/support.h"

// Fitted by bench/sightings.py, to generated scenes.
static const double MATCH_WEIGHTS[CLUE_COUNT] = {
    [CLUE_BIAS] = -6.78,  [CLUE_PRESENCE] = 13.30, [CLUE_RUNS_ON] = -1.02, [CLUE_BURIED] = -0.28,
    [CLUE_ASKEW] = -1.49, [CLUE_MET] = 0.61,       [CLUE_HIDDEN] = 3.77,   [CLUE_SLIP] = 1.57,
    [CLUE_LOST] = 2.12,   [CLUE_AREA] = 1.46,      [CLUE_NOISE] = 0.86,    [CLUE_SUNK] = -1.24,
    [CLUE_RESTS] = 1.53};
static const double POSE_WEIGHTS[CLUE_COUNT] = {
    [CLUE_BIAS] = -6.72,   [CLUE_PRESENCE] = 0.61, [CLUE_LEAD] = 17.79, [CLUE_RUNS_ON] = -0.82,
    [CLUE_BURIED] = -0.16, [CLUE_ASKEW] = -0.83,   [CLUE_MET] = 0.19,   [CLUE_HIDDEN] = 3.20,
    [CLUE_SLIP] = 1.74,    [CLUE_LOST] = 1.61,     [CLUE_AREA] = 1.10,  [CLUE_NOISE] = 0.45,
    [CLUE_SUNK] = -2.16,   [CLUE_RESTS] = 1.07};
static const double LEAST_SHARE = 0.02; // nothing is taken as nearer 0 than this
static const double CLEAR_LEAD = 0.7;   // a greater lead says only that no rival was looked at
// Most ties in the fit are between false poses. Where a copy is surely there, one is right about as
// often as one of a box's four poses.
static const double TIED_SHARE = 0.25;
static const double SUPPORT_SLACK = 0.02; // in diameters: what a right pose is off by

// In diameters. Two poses this close are both right, or nearly, wherever between them the truth is.
static const float SAME_GAP = 0.12f;
// Likewise. A mesh's facets leave the first; a larger flaw than the second is never overlooked.
static const float LEAST_FLAW = 0.0075f, MOST_FLAW = 0.045f;

// The flaws of a symmetry that a sensor cannot resolve.
struct allowance {
    float flaw;
    int grade;
};

// Six deviations in depth, as for any misfit, and its resolution across the image.
// The coarser these are, the larger the details that are lost altogether.
static struct allowance allowance_at(const struct sight *sight, const struct placement *placement) {
    float depth = placement->pose.shift[2],
          across = sight->scene->resolution * depth / sight->scene->map.camera.fx;
    double flaw = clamp(hypotf(6 * ds_sight_noise(sight, depth), across) + sight->tolerance,
                        LEAST_FLAW, MOST_FLAW);
    return (struct allowance){(float)flaw,
                              (int)(MAX(flaw / MOST_FLAW * (FLAW_GRADES + 0.5) - 1, 0))};
}

bool ds_same_answer(const struct sight *sight, const struct placement *a,
                    const struct placement *b) {
    const struct likeness *likeness = sight->likeness;
    struct pose first = ds_pose_widened(&a->pose), second = ds_pose_widened(&b->pose),
                back = ds_pose_inverse(&first);
    struct pose motion = ds_pose_product(&back, &second), identity = ds_pose_identity();
    struct pose32 narrow = ds_pose_narrowed(&motion);
    struct allowance allowed = allowance_at(sight, a);
    for (size_t i = 0; i <= likeness->count; i++) {
        struct pose32 symmetry = ds_pose_narrowed(i ? &likeness->motions[i - 1] : &identity);
        if ((!i || likeness->flaws[i - 1][allowed.grade] < allowed.flaw) &&
            pose32_gap2(&narrow, &symmetry, 0.5f) < square(SAME_GAP))
            return true;
    }
    // A sphere has more symmetries than any list.
    return ds_flaw_of(likeness, &motion, allowed.grade, allowed.flaw, sight->runtime) <
           allowed.flaw;
}

static double log_share(double share) {
    return log(MAX(share, 0) + LEAST_SHARE);
}

static double chance(const double weights[CLUE_COUNT], const double clues[CLUE_COUNT]) {
    double sum = 0;
    for (int i = 0; i < CLUE_COUNT; i++)
        sum += weights[i] * clues[i];
    return 1 / (1 + exp(-sum));
}

struct sighting ds_sighting(const struct sight *sight, const struct placement *placement,
                            float rival) {
    const float *t = placement->tallies;
    double girth = sight->views->girth, unit = sight_unit(sight), met = t[MET] + LEAST_SHARE;
    double presence = MIN(placement->scores[PRESENCE] / unit, 1);
    double lead = MIN((placement->scores[PREFERENCE] - rival) / unit, CLEAR_LEAD);
    double height = ds_height_on_support(sight, placement),
           slack = SUPPORT_SLACK + placement->width;
    struct sighting s = {
        .clues = {[CLUE_BIAS] = 1,
                  [CLUE_PRESENCE] = presence,
                  [CLUE_LEAD] = MAX(presence, 0) * (1 - log_share(lead) / log(LEAST_SHARE)),
                  [CLUE_RUNS_ON] = log_share(t[RUNS_ON]),
                  [CLUE_BURIED] = log_share(2 * t[BURIED] / met),
                  [CLUE_ASKEW] = t[ASKEW] / met,
                  [CLUE_HIDDEN] = t[HIDDEN],
                  [CLUE_MET] = log(met),
                  [CLUE_SLIP] = t[SLIP] / (t[STEP] + t[SHADOW] + 2 * LEAST_SHARE),
                  [CLUE_LOST] = t[LOST],
                  [CLUE_SUNK] = clamp(-height / slack - 1, 0, 3),
                  [CLUE_RESTS] = fabs(height) < slack,
                  [CLUE_AREA] = log_share(placement->view->face_area / square(girth)),
                  [CLUE_NOISE] = log_share(ds_sight_noise(sight, placement->pose.shift[2]) /
                                           placement->width)},
        .visible = MIN(t[MET] + t[SHARED] + t[PIERCED], 1)};
    s.match = chance(MATCH_WEIGHTS, s.clues);
    s.confidence = clamp(chance(POSE_WEIGHTS, s.clues), TIED_SHARE * s.match, s.match);
    struct allowance allowed = allowance_at(sight, placement);
    for (size_t i = 0; i < sight->likeness->count; i++)
        s.symmetric |= sight->likeness->flaws[i][allowed.grade] < allowed.flaw;
    return s;
}
