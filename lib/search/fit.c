#include "search/fit.h"

#include "search/color.h"
#include "support/pool.h"
#include "support/tune.h"

enum { TOUCH_CHUNK = 64 };
static const double REACH_TOLERANCES = 3; // the verdict looks this far out for near misses
static const double BARELY_MOVED = 0.03;  // in spacings: too little to change most neighbours
static const double FIRST_CUT = 0.08;     // in scales: what the coarse fit may still be off by
static const double MIN_JUDGING_CUT = 0.02; // in scales: finer differences may be sampling
static const float EXPLAINED = 0.6f, UNEXPLAINED = 0.97f; // costs at half the cut, and nearly all
static const double DECISIVE_SIGMAS = 3, DECISIVE_RATIO = 4;

struct fit ds_fit_start(const struct side *side, const struct pose *pose) {
    struct fit fit = {.pose = *pose, .twin_share = 0.5, .gain = {1, 1, 1}};
    fit.contacts = ARENA_NEW(side->shop->scratch, struct contact, side->probe.surface.cloud.count);
    fit.cut = MAX(side->tolerance, FIRST_CUT * side->scale);
    fit.sigma = fit.cut / 4;
    return fit;
}

struct touch {
    const struct side *side;
    struct contact *contacts;
    struct pose32 turn;
    struct point shift;
    size_t count, known;
};

static void measure_contact(const struct side *side, struct contact *c, struct point moved) {
    c->gap = INFINITY;
    if (c->slot == NO_SLOT)
        return;
    c->error = point_sub(tree_point(&side->surface->tree, c->slot), moved);
    c->height = point_dot(c->error, c->patch.normal);
    c->across2 = MAX(point_dot(c->error, c->error) - c->height * c->height, 0);
    float disc = DISC_RADIUS * c->patch.spacing;
    c->gap = fabsf(c->height);
    if (c->across2 > disc * disc) {
        float past_rim = sqrtf(c->across2) - disc;
        c->gap = sqrtf(c->height * c->height + past_rim * past_rim);
    }
}

static void touch_task(void *argument, size_t task, unsigned worker) {
    (void)worker;
    const struct touch *work = argument;
    const struct side *side = work->side;
    const struct surface *surface = side->surface;
    size_t first = task * TOUCH_CHUNK, count = MIN(work->count - first, TOUCH_CHUNK), asking = 0;
    struct contact *contacts = work->contacts + first;
    struct point moved[TOUCH_CHUNK], queries[TOUCH_CHUNK];
    uint32_t slots[TOUCH_CHUNK], askers[TOUCH_CHUNK];
    float distances[TOUCH_CHUNK], still2 = (float)square(T("still", BARELY_MOVED) * surface->spacing);
    for (uint32_t i = 0; i < count; i++) {
        struct contact *c = &contacts[i];
        if (first + i >= work->known)
            *c = (struct contact){.asked = {{FAR_AWAY, 0, 0}}, .slot = NO_SLOT};
        c->arm = pose32_apply(&work->turn, side->probe.surface.cloud.points[first + i]);
        for (int axis = 0; axis < 3; axis++)
            moved[i].v[axis] = c->arm.v[axis] + work->shift.v[axis];
        queries[asking] = moved[i];
        slots[asking] = c->slot;
        askers[asking] = i;
        asking += point_distance2(moved[i], c->asked) > still2;
    }
    float reach = (float)(REACH_TOLERANCES * side->tolerance + DISC_RADIUS * surface->spacing);
    side->shop->kernels->nearest(&surface->tree, queries, asking, 2, reach, slots, distances);
    for (size_t i = 0; i < asking; i++) {
        struct contact *c = &contacts[askers[i]];
        if (slots[i] != c->slot && slots[i] != NO_SLOT)
            c->patch = ds_surface_patch(surface, side->shop->kernels, slots[i]);
        c->asked = queries[i];
        c->slot = slots[i];
    }
    for (size_t i = 0; i < count; i++)
        measure_contact(side, &contacts[i], moved[i]);
}

void ds_fit_touch(const struct side *side, struct fit *fit, size_t count) {
    count = MIN(count, side->probe.surface.cloud.count);
    struct pose turn = {.rotation = fit->pose.rotation};
    struct touch work = {side, fit->contacts, ds_pose_narrowed(&turn), point_of(fit->pose.shift), count, fit->count};
    ds_pool_run(side->shop->pool, divide_up(count, TOUCH_CHUNK), touch_task, &work);
    fit->count = count;
    if (side->colored)
        ds_color_fit_gain(side, fit);
}

static inline float point_cost(const struct side *side, const struct fit *fit, size_t index,
                               float per_cut2, enum measure measure) {
    const struct contact *c = &fit->contacts[index];
    if (c->slot == NO_SLOT)
        return 1;
    float distance2 = measure == BY_SURFACE ? c->gap * c->gap : c->height * c->height;
    float cost = biweight((distance2 + (measure == BY_POINT ? c->across2 : 0)) * per_cut2);
    return side->colored ? 1 - (1 - cost) * (1 - ds_color_cost(side, fit, index)) : cost;
}

double ds_fit_cost(const struct side *side, const struct fit *fit, double cut, enum measure measure) {
    double sum = 0;
    for (size_t i = 0; i < fit->count; i++)
        sum += point_cost(side, fit, i, (float)(1 / square(cut)), measure);
    return sum / (double)fit->count;
}

double ds_fit_share(const struct fit *fit, double distance) {
    size_t within = 0;
    for (size_t i = 0; i < fit->count; i++)
        within += fit->contacts[i].gap < distance;
    return (double)within / (double)fit->count;
}

struct contest ds_fit_contest(const struct side *side, const struct fit *first,
                              const struct fit *second, double cut, enum measure measure) {
    struct contest contest = {0};
    size_t count = MIN(first->count, second->count);
    double squares = 0, n = (double)count;
    float per_cut2 = (float)(1 / square(cut));
    for (size_t i = 0; i < count; i++) {
        float a = point_cost(side, first, i, per_cut2, measure);
        float b = point_cost(side, second, i, per_cut2, measure);
        contest.cost += a;
        contest.margin += b - a;
        squares += square(b - a);
        contest.won += (a < EXPLAINED) & (b > UNEXPLAINED);
        contest.lost += (b < EXPLAINED) & (a > UNEXPLAINED);
    }
    contest.z = contest.margin / sqrt(MAX(squares - square(contest.margin) / n, 1e-12));
    contest.margin /= n;
    contest.cost /= n;
    return contest;
}

// McNemar's test, and a ratio that a warped scan does not reach by favouring one pose a little.
bool ds_contest_is_decisive(struct contest contest) {
    return contest.won - contest.lost > DECISIVE_SIGMAS * sqrt(contest.won + contest.lost) &&
           contest.won > DECISIVE_RATIO * contest.lost;
}

double ds_fit_judging_cut(const struct side *side, const struct fit *best) {
    return MAX(best->cut, MIN_JUDGING_CUT * side->scale);
}

double ds_side_gap(const struct side *side, const struct pose *a, const struct pose *b) {
    double gap2 = square(vec_length(vec_sub(a->shift, b->shift)) / side->scale);
    for (int i = 0; i < 3; i++)
        gap2 += 0.5 * square(vec_length(vec_sub(a->rotation.row[i], b->rotation.row[i])));
    return sqrt(gap2);
}
