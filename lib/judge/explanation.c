#include "judge/explanation.h"

static const double NOTABLE_MISFIT = 0.02; // of the scan, in patches: more than a burr
// Ratios of sizes: of a scan of 20 m to a part of 10 cm, and of a model of 5 m to a patch of 10 cm.
static const double WIDEST_SCENE = 200, SMALLEST_PATCH = 50;

static double two_places(double value) {
    return round(value * 100) / 100 + 0.0;
}

// A search in other units has already failed. So units are blamed only if the source is too large
// to be a scene, or too small to be a patch. Returns whether it blamed them.
static bool blame_units(double size_ratio, dses_result *result) {
    double ratio = MAX(size_ratio, 1 / size_ratio);
    if (ratio < (size_ratio > 1 ? WIDEST_SCENE : SMALLEST_PATCH))
        return false;
    say(result->explanation,
        "the %s is about %.0f times the size of the %s, so their units probably differ",
        size_ratio > 1 ? "source" : "target", ratio, size_ratio > 1 ? "target" : "source");
    if (fabs(log(ratio / 100)) < log(2))
        say(result->explanation, " (centimetres and metres differ by a ratio of 100)");
    if (fabs(log(ratio / 1000)) < log(2))
        say(result->explanation, " (millimetres and metres differ by a ratio of 1000)");
    return true;
}

static void say_free_directions(const struct motions *motions, dses_result *result) {
    say(result->explanation, "free");
    for (int i = 0; i < motions->free_count; i++) {
        bool turn = i < motions->rotation_count;
        const double *axis = turn ? motions->free[i].rotation.v : motions->free[i].translation.v;
        const char *link = i == 0 ? "" : i + 1 < motions->free_count ? "," : " and";
        say(result->explanation, "%s to %s (%g, %g, %g)", link,
            turn ? "turn about the axis" : "slide along", two_places(axis[0]), two_places(axis[1]),
            two_places(axis[2]));
    }
}

static void say_misfit(const struct judgement *judgement, double share, dses_result *result) {
    static const char *const PARTS[] = {"half", "a third", "a quarter", "a fifth"};
    double parts = round(1 / share);
    if (parts >= 2 && parts <= 5 && fabs(share * parts - 1) < 0.2)
        say(result->explanation, "%s", PARTS[(int)parts - 2]);
    else
        say(result->explanation, "%.0f%%", 100 * share);
    const struct problem *problem = judgement->ranking->problem;
    say(result->explanation, " of the %s is off the %s", problem->scan_name, problem->model_name);
}

static void say_mismatch(const struct judgement *judgement, dses_result *result) {
    const struct ranking *r = judgement->ranking;
    if (judgement->evidence.misfit > MANY_MISFITS) {
        say(result->explanation, "at best, ");
        say_misfit(judgement, judgement->evidence.misfit, result);
    } else {
        say(result->explanation,
            "the best pose leaves errors of %.0f%% of the radius, which is hardly better than "
            "chance",
            200 * r->leader.sigma / r->problem->radius);
    }
}

void ds_say_departure(const char *subject, double misfit, double departure,
                      char text[EXPLANATION_SIZE]) {
    double digit = pow(10, floor(log10(departure)) - 1);
    say(text,
        "%s departs from its model by up to %g, over %.0f%% of its pixels; a tolerance of that "
        "much would allow it",
        subject, ceil(departure / digit) * digit, MAX(100 * misfit, 1));
}

static void say_overlap(const struct verdict *v, dses_result *result) {
    if (v->reason == MISMATCH)
        say(result->explanation, "no pose makes much of the two scans agree");
    else if (v->trust.rival)
        say(result->explanation, "the overlap cannot decide: another pose fits about as well");
    else
        say(result->explanation, "the overlap is too small or too plain to rule out a lookalike");
}

static void say_reason(const struct finding *finding, const struct verdict *v,
                       struct circumstances c, dses_result *result) {
    static const char *const PLAIN[] = {
        [STOPPED] = "the search was stopped early, so a better pose may exist",
        [MIRRORED] = "this fits the mirror image of the model",
        [WEAK_MATCH] = "the fit is too partial or too loose to rule out a lookalike",
        [IMPRECISE] = "the points are too few or too noisy to fix the pose",
        [ONE_POSE] = "one pose fits, and clearly better than any other"};
    if (v->reason == FREE)
        say_free_directions(&v->motions, result);
    else if (finding->source == FROM_OVERLAP && v->reason != STOPPED && v->reason != ONE_POSE)
        say_overlap(v, result);
    else if (v->trust.departure > 0 && v->reason != STOPPED)
        ds_say_departure("the part", v->trust.misfit, v->trust.departure, result->explanation);
    else if (v->reason == RIVAL && finding->source == FROM_IMAGE)
        say(result->explanation, "another %s fits about as well",
            v->trust.rival == RIVAL_INSTANCE ? "instance" : "pose");
    else if (v->reason == RIVAL)
        say(result->explanation, "another pose, %.0f degrees and %.3g away, fits about as well",
            v->rival_angle * 180 / PI, v->rival_distance * c.unit);
    else if (v->reason == MISFIT)
        say_misfit(&finding->close_up, v->trust.misfit, result);
    else if (v->reason != MISMATCH)
        say(result->explanation, "%s", PLAIN[v->reason]);
    else if (finding->source == FROM_IMAGE)
        say(result->explanation,
            "nothing in the scene has both the target's surface and its outline");
    else if (!blame_units(c.size_ratio, result))
        say_mismatch(&finding->close_up, result);
}

// What a user should know of a pose, whatever the reason for its verdict.
static void say_remarks(const struct finding *finding, const struct verdict *v,
                        struct circumstances c, dses_result *result) {
    const struct ranking *r = finding->close_up.ranking;
    if (v->symmetric)
        say(result->explanation, ", as the model is symmetric");
    if (r->leader.offset != r->problem->stated_offset)
        say(result->explanation, "; the scan lies %.3g outside the model",
            r->leader.offset * c.unit);
    const struct evidence *e = &finding->close_up.evidence;
    bool notable = e->patches > NOTABLE_MISFIT || (e->match < LIKELY && e->misfit > MANY_MISFITS);
    if (v->reason != MISFIT && !c.scene && notable) {
        say(result->explanation, "; ");
        say_misfit(&finding->close_up, v->trust.misfit, result);
    }
}

void ds_explain(const struct finding *finding, const struct verdict *verdict,
                struct circumstances circumstances, dses_result *result) {
    static const char *const KINDS[] = {"no_match", "ambiguous", "unique"};
    say(result->explanation, "%s: ", KINDS[result->verdict]);
    if (finding->unit_hint) {
        say(result->explanation, "the units probably differ: %s", finding->unit_hint);
    } else if (!verdict) {
        if (result->stopped)
            say(result->explanation, "the search was stopped before it had a pose");
        else if (!blame_units(circumstances.size_ratio, result))
            say(result->explanation,
                "no pose in the search region brings the source to the target");
    } else {
        say_reason(finding, verdict, circumstances, result);
        if (verdict->reason > MISMATCH)
            say_remarks(finding, verdict, circumstances, result);
    }
}
