#include "search/color.h"

// In levels of 255. Shading and compression put matching colours of real scans about 20 apart.
static const float COLOR_NOISE = 20, COLOR_CUT = 90;
static const double MAX_GAIN = 4; // two stops: beyond, a dark side would pass for a light one
static const double GRADIENT_SPACINGS = 1.5; // half the baseline of a difference: past the jitter

// Of one channel at one contact, in units of the colour noise: moving the point by `d` changes the
// model's colour there by gradient . d, and `error` is the change that would make it match.
struct color_row {
    struct vec gradient;
    double error;
};

static void fit_gain(const struct side *side, struct fit *fit) {
    double probe[3] = {1, 1, 1}, model[3] = {1, 1, 1};
    for (size_t i = 0; i < fit->count; i++) {
        for (int channel = 0; CONTACT(fit, gap, i) < fit->cut && channel < 3; channel++) {
            probe[channel] += side->probe.surface.cloud.colors[i].v[channel];
            model[channel] += surface_color(side->surface, CONTACT(fit, slot, i)).v[channel];
        }
    }
    // Exposure is shared. White balance may only trim it, or any flat colour would match any other.
    const double max_balance = 1.2;
    double exposure = (model[0] + model[1] + model[2]) / (probe[0] + probe[1] + probe[2]);
    exposure = clamp(exposure, 1 / MAX_GAIN, MAX_GAIN);
    for (int channel = 0; channel < 3; channel++)
        fit->gain[channel] = (float)clamp(model[channel] / probe[channel], exposure / max_balance,
                                          exposure * max_balance);
}

static float color_error(const struct side *side, const struct fit *fit, size_t index,
                         int channel) {
    float seen = (float)side->probe.surface.cloud.colors[index].v[channel] * fit->gain[channel];
    return seen - (float)surface_color(side->surface, CONTACT(fit, slot, index)).v[channel];
}

void ds_color_update(const struct side *side, struct fit *fit) {
    fit_gain(side, fit);
    for (size_t i = 0; i < fit->count; i++) {
        float error2 = 0;
        for (int channel = 0; CONTACT(fit, slot, i) != NO_SLOT && channel < 3; channel++)
            error2 += (float)square(color_error(side, fit, i, channel));
        CONTACT(fit, color_cost, i) = biweight(error2 / (COLOR_CUT * COLOR_CUT));
    }
}

// Returns false where the model has no gradient to give.
static bool color_rows(const struct side *side, const struct fit *fit, size_t index,
                       struct color_row rows[3]) {
    const struct contacts *row = &fit->rows[index / ROW];
    struct vec normal = vec_of(lane_point(row->normal, index % ROW)),
               along = vec_perpendicular(normal);
    const struct vec tangents[2] = {along, vec_cross(normal, along)};
    struct vec center = vec_add(vec_of(lane_point(row->arm, index % ROW)), fit->pose.shift);
    double half = GRADIENT_SPACINGS * CONTACT(fit, spacing, index);
    struct point around[4];
    uint32_t slots[4] = {NO_SLOT, NO_SLOT, NO_SLOT, NO_SLOT};
    float distances[4];
    for (int i = 0; i < 4; i++)
        around[i] = point_of(vec_add(center, vec_scale(tangents[i / 2], i % 2 ? half : -half)));
    side->runtime->kernels->nearest(&side->surface->tree, around, 4, 2, (float)(half + fit->cut),
                                    slots, distances);
    if (slots[0] == NO_SLOT || slots[1] == NO_SLOT || slots[2] == NO_SLOT || slots[3] == NO_SLOT)
        return false;
    for (int channel = 0; channel < 3; channel++) {
        rows[channel] =
            (struct color_row){.error = color_error(side, fit, index, channel) / COLOR_NOISE};
        for (size_t t = 0; t < 2; t++) {
            int change = surface_color(side->surface, slots[2 * t + 1]).v[channel] -
                         surface_color(side->surface, slots[2 * t]).v[channel];
            rows[channel].gradient = vec_add(
                rows[channel].gradient, vec_scale(tangents[t], change / (2 * half * COLOR_NOISE)));
        }
    }
    return true;
}

static void add_row(struct equations *e, struct vec arm, struct color_row row, double weight) {
    struct vec lever = vec_cross(arm, row.gradient);
    for (int a = 0; a < 6; a++) {
        double weighted = weight * (a < 3 ? lever.v[a] : row.gradient.v[a - 3]);
        e->g[a] += weighted * row.error;
        for (int b = a; b < 6; b++)
            e->h.m[a][b] += weighted * (b < 3 ? lever.v[b] : row.gradient.v[b - 3]);
    }
}

void ds_color_pull(const struct side *side, const struct fit *fit, struct equations *equations) {
    for (size_t i = 0; i < fit->count; i++) {
        struct color_row rows[3];
        if (!(CONTACT(fit, gap, i) < fit->cut) || !color_rows(side, fit, i, rows))
            continue;
        // Cauchy weights: across an edge of a label the error is large and still worth following.
        double error2 = square(rows[0].error) + square(rows[1].error) + square(rows[2].error);
        double weight = square(fit->sigma) / (1 + error2 / square(COLOR_CUT / COLOR_NOISE));
        for (int channel = 0; channel < 3; channel++)
            add_row(equations, vec_of(lane_point(fit->rows[i / ROW].arm, i % ROW)), rows[channel],
                    weight);
    }
}
