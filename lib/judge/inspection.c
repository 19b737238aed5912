#include "judge/inspection.h"

#include "support/sentence.h"

// Of half the width of the tolerance. With more noise than the first, a good part has over 0.3% of
// its points beyond the limits. With more than the second it has a third, and nothing can be shown.
static const double NOTABLE_NOISE = 1.0 / 3, HOPELESS_NOISE = 1;
static const double NOTABLE_SHARE = 0.05; // of the model, or of the points

static void add_up(const struct inspection *inspection, double unit, dses_inspection *result) {
    const struct measured_scan *scan = &inspection->scan;
    double least = INFINITY, most = -INFINITY, sum = 0, squares = 0, kept = 0, within = 0;
    for (size_t i = 0; i < scan->count; i++) {
        double deviation = scan->deviations[i].distance;
        if (scan->labels[i] == DSES_LABEL_LEFT_OUT)
            continue;
        least = MIN(deviation, least);
        most = MAX(deviation, most);
        sum += deviation;
        squares += square(deviation);
        within += excess_over(inspection->limits, deviation) == 0;
        kept++;
    }
    result->min = kept ? unit * least : NAN;
    result->max = kept ? unit * most : NAN;
    result->mean = unit * sum / kept;
    result->rms = unit * sqrt(squares / kept);
    result->within = within / MAX(kept, 1);
    result->left_out = 1 - kept / (double)scan->count;
}

static double noise_share(const dses_inspection *result) {
    return result->noise / ((result->high - result->low) / 2);
}

static void say_defects(const struct inspection *inspection, const struct frame *frame,
                        dses_inspection *result) {
    const struct defect *worst = inspection->defects.items;
    struct vec at = vec_add(frame->origin, vec_scale(worst->center, frame->unit));
    if (inspection->defects.count > 1)
        say(result->explanation, "%zu defects, the worst", inspection->defects.count);
    else
        say(result->explanation, "one defect,");
    say(result->explanation, result->is_signed ? " %+.3g" : " %.3g", frame->unit * worst->peak);
    say(result->explanation, " at (%.4g, %.4g, %.4g)", at.v[0], at.v[1], at.v[2]);
}

// Returns whether the part passes.
static bool say_verdict(const struct inspection *inspection, const dses_result *alignment,
                        const struct frame *frame, dses_inspection *result) {
    char *text = result->explanation;
    bool matches = alignment->verdict != DSES_VERDICT_NO_MATCH;
    if (result->stopped) {
        say(text, "fail: the inspection was stopped before it ended");
    } else if (inspection->defects.count) {
        say(text, "fail: ");
        say_defects(inspection, frame, result);
        if (!matches)
            say(text, "; %s", strchr(alignment->explanation, ' ') + 1);
    } else if (!matches || result->within < 0.5) {
        say(text, "fail: the scan does not fit the model");
        if (!matches)
            say(text, ": %s", strchr(alignment->explanation, ' ') + 1);
    } else if (noise_share(result) > HOPELESS_NOISE) {
        say(text, "fail: the scan cannot show that the part is good");
    } else {
        say(text, "pass: no defect, and %.4g%% of the points are within the tolerance",
            floor(1e4 * result->within) / 100);
        return true;
    }
    return false;
}

static void say_remarks(const struct inspection *inspection, dses_inspection *result) {
    char *text = result->explanation;
    if (noise_share(result) > NOTABLE_NOISE)
        say(text,
            "; the scan's noise of %.2g is too much for this tolerance, and supports only +/-%.2g",
            result->noise, result->noise / NOTABLE_NOISE);
    if (!result->is_signed)
        say(text, "; deviations are unsigned, since the model cannot be oriented");
    else if (!inspection->sides->closed)
        say(text, "; the model is open, so its triangles' order gives the signs");
    if (result->free_count)
        say(text, "; the datums leave %d direction%s free", result->free_count,
            result->free_count > 1 ? "s" : "");
    if (inspection->defects.fixture_points || result->left_out > NOTABLE_SHARE / 50)
        say(text, "; %.2g%% of the points were left out as %s", 100 * result->left_out,
            inspection->defects.fixture_points ? "fixtures or strays" : "strays");
    if (result->unscanned > NOTABLE_SHARE)
        say(text, "; %.0f%% of the model was not scanned", 100 * result->unscanned);
}

void ds_judge_inspection(const struct inspection *inspection, const dses_result *alignment,
                         const struct frame *frame, dses_inspection *result) {
    add_up(inspection, frame->unit, result);
    result->is_signed = inspection->sides->known;
    result->free_count = inspection->hold.free_count;
    result->noise = frame->unit * inspection->sampling.noise;
    result->spacing = frame->unit * inspection->sampling.spacing;
    result->unscanned = inspection->unscanned;
    result->best_scale = inspection->best_scale;
    result->explanation[0] = '\0';
    result->passed = say_verdict(inspection, alignment, frame, result);
    if (alignment->verdict != DSES_VERDICT_NO_MATCH)
        say_remarks(inspection, result);
}
