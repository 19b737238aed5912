#include "search/sweep.h"

#include "search/twins.h"
#include "support/watch.h"

enum {
    MAX_STOPS = 128,      // each way along one direction
    SWEPT_DIRECTIONS = 3, // a plane and a sphere have three
    SHAKES = 64,          // random poses around each fit, for twins
    COLOR_POINTS = 128,
};
static const double STRIDE = 0.04;   // in scales: about the basin of a twin or an edge of a label
static const double MAX_SLIDE = 0.6; // in scales: farther, the vote would have proposed it
// In spacings: a field this fine mostly names the true nearest point.
static const double TWIN_CELL = 0.45;
// A shake moves the probe across the surface by up to the first, and along it by up to the second.
static const double SHAKE_ACROSS = 0.018, SHAKE_ALONG = 0.16;

// Skips a pose that is well outside the region.
static void add_guess(const struct side *side, struct pose pose, struct guesses *guesses) {
    struct pose confined = pose;
    if (!ds_side_confine(side, &confined) || ds_side_gap(side, &pose, &confined) < STRIDE)
        guesses->items[guesses->count++] = (struct guess){ds_pose_narrowed(&confined), 1};
}

static void add_shakes(const struct side *side, const struct fit *fit, const struct slack *slack,
                       uint64_t seed, struct guesses *guesses) {
    for (int shake = 0; shake < SHAKES; shake++) {
        struct twist twist = {0};
        for (int i = 0; i < slack->mode_count; i++) {
            double size = MIN(SHAKE_ACROSS / sqrt(slack->stiffness[i] + 1e-9), SHAKE_ALONG);
            struct twist part = twist_scaled(
                slack->modes[i], size * ((double)(scramble(seed++) >> 11) * 0x1p-52 - 1));
            twist =
                (struct twist){vec_add(twist.turn, part.turn), vec_add(twist.shift, part.shift)};
        }
        add_guess(side, ds_pose_moved(&fit->pose, twist, slack->center), guesses);
    }
}

static void add_stops(const struct side *side, const struct fit *fit, struct twist twist,
                      struct vec center, struct guesses *guesses) {
    // A turn about an axis near the probe comes round again; anything else runs off the model.
    double turn = vec_length(twist.turn), pitch = fabs(vec_dot(vec_unit(twist.turn), twist.shift));
    double extent = MAX_SLIDE;
    if (turn > 0.5) {
        extent = PI / turn;
        // Noise leaves a little slide in the axis of a turn, which half a turn would magnify.
        if (pitch < 0.5 * side->scale)
            twist.shift =
                vec_sub(twist.shift,
                        vec_scale(twist.turn, vec_dot(twist.turn, twist.shift) / square(turn)));
    }
    int stops = MIN((int)(extent / STRIDE), MAX_STOPS);
    for (int stop = -stops; stop <= stops; stop++)
        add_guess(side,
                  ds_pose_moved(&fit->pose, twist_scaled(twist, stop * extent / stops), center),
                  guesses);
}

static const struct field *field_around(const struct side *side, const struct proposal *proposal,
                                        int32_t step, const struct guesses *guesses) {
    if (proposal->rung && step == proposal->step)
        return &proposal->rung->field;
    struct box box = box_empty();
    for (size_t i = 0; i < guesses->count; i++) {
        const float *at = guesses->items[i].pose.shift;
        box_add(&box, (struct point){{at[0], at[1], at[2]}});
    }
    box = box_intersection(box_grown(box, side->probe.voter_reach), side->surface->box);
    struct rung_key key = {side->surface, step, 0};
    if (box_is_empty(box) || !ds_rung_fits(key, box))
        return NULL;
    return &ds_model_rung(side->model, key, box, side->runtime)->field;
}

// The field knows no colours, so each stop is scored on the surface itself.
static void score_by_color(const struct side *side, const struct fit *best,
                           struct guesses *guesses) {
    struct arena_mark mark = side->runtime->scratch->top;
    struct fit fit = ds_fit_start(side, &best->pose);
    for (size_t i = 0; i < guesses->count; i++) {
        guesses->items[i].loss = 1;
        if (ds_watch_poll(side->runtime->watch, 0))
            continue;
        fit.pose = ds_pose_widened(&guesses->items[i].pose);
        ds_fit_touch(side, &fit, COLOR_POINTS);
        guesses->items[i].loss = (float)ds_fit_contest(side, &fit, &fit, fit.cut, BY_SURFACE).cost;
    }
    ds_arena_rewind(side->runtime->scratch, mark);
}

static void narrow_by_color(const struct side *side, const struct field *field,
                            const struct fit *best, struct guesses *guesses) {
    ds_halve(side, field, (struct round){64, 2, 2.5f, 0.8f, 0.02f, 0, guesses->count}, guesses);
    score_by_color(side, best, guesses);
    ds_guesses_cull(side, guesses, DISTINCT * side->scale, SWEEP_SURVIVORS);
}

static void narrow_by_shape(const struct side *side, const struct field *field,
                            struct guesses *guesses) {
    ds_halve(side, field, (struct round){96, 3, 2, 0.85f, 0.05f, 1, (size_t)2 * ALIGN_GROUP},
             guesses);
    ds_halve(side, field, (struct round){MAX_VOTERS, 4, 1.5f, 0.92f, 0.05f, 1, SWEEP_SURVIVORS},
             guesses);
}

// Twins are a faint signal, so this takes more points than shape does.
static void narrow_by_twins(const struct side *side, const struct field *field,
                            struct guesses *guesses) {
    float cut = 2.4f, weight = 0.8f;
    ds_halve(side, field,
             (struct round){192, 4, cut * 1.2f, 0.92f, weight, 0.7f, (size_t)4 * ALIGN_GROUP},
             guesses);
    ds_halve(side, field, (struct round){1024, 5, cut, 0.97f, weight, 1, SWEEP_SURVIVORS}, guesses);
}

struct guesses ds_sweep(const struct side *side, const struct proposal *proposal,
                        const struct fit *fits, const struct slack *slacks, size_t count,
                        int round) {
    size_t capacity = count * (SWEPT_DIRECTIONS * (2 * MAX_STOPS + 1) + SHAKES);
    struct guesses guesses = {ARENA_NEW(side->runtime->scratch, struct guess, capacity), 0};
    bool twins = ds_twins_may_decide(side, &fits[0]);
    for (size_t i = 0; i < count; i++) {
        for (int k = 0; k < MIN(slacks[i].soft_count, SWEPT_DIRECTIONS); k++)
            add_stops(side, &fits[i], slacks[i].modes[k], slacks[i].center, &guesses);
        if (twins)
            add_shakes(side, &fits[i], &slacks[i], ((uint64_t)round << 32) + (i << 16), &guesses);
    }
    int32_t step = twins ? ds_ladder_step(2 * TWIN_CELL * side->surface->spacing) : proposal->step;
    const struct field *field = field_around(side, proposal, step, &guesses);
    if (!field)
        guesses.count = 0;
    else if (side->colored)
        narrow_by_color(side, field, &fits[0], &guesses);
    else
        (twins ? narrow_by_twins : narrow_by_shape)(side, field, &guesses);
    return guesses;
}
