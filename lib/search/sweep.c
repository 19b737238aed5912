#include "search/sweep.h"

#include "support/tune.h"
#include "support/watch.h"

enum {
    MAX_STOPS = 128,     // each way along one direction
    SWEPT_DIRECTIONS = 3, // a plane and a sphere have three
    SURVIVORS = 4,
    COLOR_POINTS = 128,
};
static const double STRIDE = 0.04;   // in scales: about the basin of a twin or an edge of a label
static const double MAX_SLIDE = 0.6; // in scales: farther, the vote would have proposed it
static const double TWIN_CELL = 0.45; // in spacings: a field this fine mostly names the true nearest
static const double MIN_TWIN_SPACING = 0.025; // in scales: among denser points, twins do not show

static void add_stops(const struct side *side, const struct fit *fit, struct twist twist,
                      struct vec center, struct guesses *guesses) {
    // A turn about an axis near the probe comes round again; anything else runs off the model.
    double turn = vec_length(twist.turn), pitch = fabs(vec_dot(vec_unit(twist.turn), twist.shift));
    double stride = T("stride", STRIDE), extent = MAX_SLIDE;
    if (turn > 0.5) {
        extent = PI / turn;
        // Noise leaves a little slide in the axis of a turn, which half a turn would magnify.
        if (pitch < 0.5 * side->scale)
            twist.shift = vec_sub(twist.shift, vec_scale(twist.turn, vec_dot(twist.turn, twist.shift) / square(turn)));
    }
    int stops = MIN((int)(extent / stride), MAX_STOPS);
    for (int stop = -stops; stop <= stops; stop++) {
        struct pose pose = ds_pose_moved(&fit->pose, twist_scaled(twist, stop * extent / stops), center);
        struct pose confined = pose;
        if (ds_side_confine(side, &confined) && ds_side_gap(side, &pose, &confined) > stride)
            continue;
        guesses->items[guesses->count++] = (struct guess){ds_pose_narrowed(&confined), 1};
    }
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
    return &ds_model_rung(side->model, key, box, side->shop)->field;
}

// The field knows no colours, so each stop is scored on the surface itself.
static void score_by_color(const struct side *side, const struct fit *best, struct guesses *guesses) {
    struct arena_mark mark = side->shop->scratch->top;
    struct fit fit = ds_fit_start(side, &best->pose);
    for (size_t i = 0; i < guesses->count; i++) {
        guesses->items[i].loss = 1;
        if (ds_watch_poll(side->shop->watch, 0))
            continue;
        fit.pose = ds_pose_widened(&guesses->items[i].pose);
        ds_fit_touch(side, &fit, COLOR_POINTS);
        guesses->items[i].loss = (float)ds_fit_cost(side, &fit, fit.cut, BY_SURFACE);
    }
    ds_arena_rewind(side->shop->scratch, mark);
}

struct guesses ds_sweep(const struct side *side, const struct proposal *proposal,
                        const struct fit *fits, const struct slack *slacks, size_t count) {
    size_t capacity = count * SWEPT_DIRECTIONS * (2 * MAX_STOPS + 1);
    struct guesses guesses = {ARENA_NEW(side->shop->scratch, struct guess, capacity), 0};
    for (size_t i = 0; i < count; i++)
        for (int k = 0; k < MIN(slacks[i].soft_count, SWEPT_DIRECTIONS); k++)
            add_stops(side, &fits[i], slacks[i].soft[k], slacks[i].center, &guesses);
    double spacing = side->surface->spacing;
    bool twins = !side->colored && side->surface->patches && spacing > MIN_TWIN_SPACING * side->scale;
    int32_t step = twins ? ds_ladder_step(2 * T("tc", TWIN_CELL) * spacing) : proposal->step;
    const struct field *field = field_around(side, proposal, step, &guesses);
    if (!field)
        return (struct guesses){guesses.items, 0};

    if (side->colored) {
        ds_halve(side, field, (struct round){64, 2, 2.5f, 0.8f, 0.02f, 0, capacity}, &guesses);
        score_by_color(side, &fits[0], &guesses);
        ds_guesses_cull(side, &guesses, DISTINCT * side->scale, SURVIVORS);
        return guesses;
    }
    float weight = twins ? (float)T("sw", 0.7) : 0.05f, cut = twins ? (float)T("sc", 2.4) : 1.5f;
    const struct round rounds[] = {
        {(uint32_t)T("sp", 96), (uint32_t)T("ss", 3), cut * 1.3f, 0.85f, weight, 1, (size_t)T("sn", 2) * ALIGN_GROUP},
        {MAX_VOTERS, (uint32_t)T("ss2", 4), cut, 0.92f, weight, 1, SURVIVORS},
    };
    for (size_t i = 0; i < COUNT_OF(rounds); i++)
        ds_halve(side, field, rounds[i], &guesses);
    return guesses;
}
