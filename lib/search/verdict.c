#include "search/verdict.h"

#include "support/watch.h"

// Free twists have unit length; one that turns less than this is a slide, with noise in it.
static const double MIN_TURN = 0.15;
static const double SUSPECT_SIZE_RATIO = 6; // few scans show less of their model, or more around it

static void remove_part(struct twist *from, struct twist part, double amount) {
    from->turn = vec_sub(from->turn, vec_scale(part.turn, amount));
    from->shift = vec_sub(from->shift, vec_scale(part.shift, amount));
}

// Flips a unit vector's twist so that its largest part is positive.
static struct twist upright(struct twist twist, struct vec unit) {
    int largest = fabs(unit.v[1]) > fabs(unit.v[0]);
    largest = fabs(unit.v[2]) > fabs(unit.v[largest]) ? 2 : largest;
    return twist_scaled(twist, copysign(1, unit.v[largest]));
}

// Eigenvectors mix turns and slides at will. This recombines them into unit turns, then unit slides
// at right angles to each other, and returns the number of turns.
static int untangle(struct twist *twists, int count) {
    int turns = 0;
    for (; turns < count; turns++) {
        int most = turns;
        for (int i = turns; i < count; i++)
            most = vec_length(twists[i].turn) > vec_length(twists[most].turn) ? i : most;
        struct twist turn = twists[most];
        if (vec_length(turn.turn) < MIN_TURN)
            break;
        twists[most] = twists[turns];
        turn = twists[turns] = upright(twist_scaled(turn, 1 / vec_length(turn.turn)), turn.turn);
        for (int i = turns + 1; i < count; i++)
            remove_part(&twists[i], turn, vec_dot(twists[i].turn, turn.turn));
    }
    for (int i = turns; i < count; i++) {
        struct twist slide = {.shift = vec_unit(twists[i].shift)};
        slide = upright(slide, slide.shift);
        for (int j = 0; j < count; j++)
            if (j < turns || j > i)
                remove_part(&twists[j], slide, vec_dot(twists[j].shift, slide.shift));
        twists[i] = slide;
    }
    return turns;
}

// Returns the number of turns among the free directions.
static int report_motions(const struct view *view, const struct frame *frame, dses_result *result) {
    struct slack slack = view->slack;
    struct matrix6 covariance = ds_fit_covariance(view->side, view->fit, &slack);
    for (int a = 0; a < 6; a++)
        for (int b = 0; b < 6; b++)
            result->covariance[6 * a + b] = covariance.m[MIN(a, b)][MAX(a, b)] *
                                            ((a < 3 ? 1 : frame->unit) * (b < 3 ? 1 : frame->unit));
    int turns = untangle(slack.free, slack.free_count);
    result->free_count = slack.free_count;
    for (int axis = 0; axis < 3; axis++) {
        result->center[axis] = frame->origin.v[axis] + frame->unit * slack.center.v[axis];
        for (int i = 0; i < slack.free_count; i++) {
            result->free_directions[6 * i + axis] = slack.free[i].turn.v[axis];
            result->free_directions[6 * i + 3 + axis] =
                slack.free[i].shift.v[axis] * (i < turns ? frame->unit : 1);
        }
    }
    return turns;
}

__attribute__((format(printf, 2, 3))) static void say(dses_result *result, const char *format,
                                                      ...) {
    size_t used = strlen(result->explanation);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result->explanation + used, sizeof result->explanation - used, format, arguments);
    va_end(arguments);
}

static double two_places(double value) {
    return round(value * 100) / 100 + 0.0;
}

static void say_free_directions(dses_result *result, int turns) {
    say(result, "ambiguous: free");
    for (int i = 0; i < result->free_count; i++) {
        const double *axis = &result->free_directions[6 * i + (i < turns ? 0 : 3)];
        const char *link = i == 0 ? "" : i + 1 < result->free_count ? "," : " and";
        const char *motion = i >= turns ? "slide along" : "turn about the axis";
        say(result, "%s to %s (%g, %g, %g)", link, motion, two_places(axis[0]), two_places(axis[1]),
            two_places(axis[2]));
    }
}

static void say_rival(const struct finals *finals, double unit, dses_result *result) {
    const struct pose *best = &finals->fits[0].pose, *rival = &finals->rival->pose;
    say(result, "ambiguous: another pose, %.0f degrees and %.3g away, fits about as well",
        ds_rotation_angle_between(&best->rotation, &rival->rotation) * 180 / PI,
        vec_length(vec_sub(best->shift, rival->shift)) * unit);
}

// Returns whether the sizes were worth a remark.
static bool say_sizes(const struct job *job, dses_result *result) {
    static const struct {
        double ratio;
        const char *units;
    } usual[] = {{10, "millimetres and centimetres"},
                 {25.4, "millimetres and inches"},
                 {39.37, "inches and metres"},
                 {100, "centimetres and metres"},
                 {1000, "millimetres and metres"}};
    double ratio = MAX(job->size_ratio, 1 / job->size_ratio);
    if (ratio < SUSPECT_SIZE_RATIO)
        return false;
    size_t nearest = 0;
    for (size_t i = 1; i < COUNT_OF(usual); i++)
        if (fabs(log(ratio / usual[i].ratio)) < fabs(log(ratio / usual[nearest].ratio)))
            nearest = i;
    say(result, "the %s is about %.0f times the size of the %s, so their units probably differ",
        job->size_ratio > 1 ? "source" : "target", ratio,
        job->size_ratio > 1 ? "target" : "source");
    if (fabs(log(ratio / usual[nearest].ratio)) < log(2))
        say(result, " (%s differ by a ratio of %g)", usual[nearest].units, usual[nearest].ratio);
    return true;
}

static void say_mismatch(const struct job *job, const struct finding *finding,
                         dses_result *result) {
    const struct evidence *e = &finding->evidence;
    bool reversed = finding->finals.side->reversed;
    say(result, "no_match: ");
    if (say_sizes(job, result))
        return;
    if (e->fog) {
        say(result, "the best pose fits hardly better than chance");
        return;
    }
    say(result, "at best %.0f%% of the %s lies on the %s, with %.0f%% near misses", 100 * e->share,
        reversed ? "target" : "source", reversed ? "source" : "target", 100 * (1 - e->sharpness));
}

void ds_verdict(const struct job *job, const struct finding *finding, const struct view *view,
                dses_result *result) {
    int turns = report_motions(view, &job->target->frame, result);
    result->verdict = DSES_VERDICT_AMBIGUOUS;
    result->stopped = atomic_load(&job->runtime->watch->stopped);
    if (result->stopped) {
        say(result, "ambiguous: the search was stopped early, so a better pose may exist");
    } else if (!finding->evidence.convincing) {
        result->verdict = DSES_VERDICT_NO_MATCH;
        say_mismatch(job, finding, result);
    } else if (result->free_count) {
        say_free_directions(result, turns);
    } else if (finding->finals.rival) {
        say_rival(&finding->finals, job->target->frame.unit, result);
    } else if (!finding->evidence.certain) {
        say(result, "ambiguous: the fit is too partial or too loose to rule out a lookalike");
    } else {
        result->verdict = DSES_VERDICT_UNIQUE;
        say(result, "unique: one pose fits, and clearly better than any other");
    }
}

void ds_verdict_unsearched(const struct job *job, dses_result *result) {
    const struct model *target = job->target;
    result->verdict = DSES_VERDICT_NO_MATCH;
    for (size_t axis = 0; axis < 3; axis++) {
        result->center[axis] = target->frame.origin.v[axis];
        result->covariance[7 * axis] = PI * PI;
        result->covariance[7 * (3 + axis)] = square(PI * target->frame.unit);
    }
    say(result, "no_match: ");
    if (!say_sizes(job, result))
        say(result, "no pose in the search region brings the source to the target");
}
