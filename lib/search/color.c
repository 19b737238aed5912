#include "search/color.h"

// In levels of 255. Shading and compression put matching colours of real scans about 20 apart.
static const float COLOR_NOISE = 20, COLOR_CUT = 90;
static const double MAX_GAIN = 4; // two stops: beyond, a dark side would pass for a light one
static const double GRADIENT_SPACINGS = 1.5; // half the baseline of a difference: past the jitter

void ds_color_fit_gain(const struct side *side, struct fit *fit) {
    double probe[3] = {1, 1, 1}, model[3] = {1, 1, 1};
    for (size_t i = 0; i < fit->count; i++) {
        for (int channel = 0; fit->contacts[i].gap < fit->cut && channel < 3; channel++) {
            probe[channel] += side->probe.surface.cloud.colors[i].v[channel];
            model[channel] += surface_color(side->surface, fit->contacts[i].slot).v[channel];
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

static float color_error(const struct side *side, const struct fit *fit, size_t index, int channel) {
    float seen = (float)side->probe.surface.cloud.colors[index].v[channel] * fit->gain[channel];
    return seen - (float)surface_color(side->surface, fit->contacts[index].slot).v[channel];
}

float ds_color_cost(const struct side *side, const struct fit *fit, size_t index) {
    float error2 = 0;
    for (int channel = 0; channel < 3; channel++)
        error2 += (float)square(color_error(side, fit, index, channel));
    return biweight(error2 / (COLOR_CUT * COLOR_CUT));
}

bool ds_color_rows(const struct side *side, const struct fit *fit, size_t index,
                   struct color_row rows[3]) {
    const struct contact *c = &fit->contacts[index];
    struct vec normal = vec_of(c->patch.normal), along = vec_perpendicular(normal);
    const struct vec tangents[2] = {along, vec_cross(normal, along)};
    struct vec center = vec_add(vec_of(c->arm), fit->pose.shift);
    double half = GRADIENT_SPACINGS * c->patch.spacing;
    struct point around[4];
    uint32_t slots[4] = {NO_SLOT, NO_SLOT, NO_SLOT, NO_SLOT};
    float distances[4];
    for (int i = 0; i < 4; i++)
        around[i] = point_of(vec_add(center, vec_scale(tangents[i / 2], i % 2 ? half : -half)));
    side->shop->kernels->nearest(&side->surface->tree, around, 4, 2, (float)(half + fit->cut), slots,
                                 distances);
    if (slots[0] == NO_SLOT || slots[1] == NO_SLOT || slots[2] == NO_SLOT || slots[3] == NO_SLOT)
        return false;
    for (int channel = 0; channel < 3; channel++) {
        rows[channel] = (struct color_row){.error = color_error(side, fit, index, channel) / COLOR_NOISE};
        for (size_t t = 0; t < 2; t++) {
            int change = surface_color(side->surface, slots[2 * t + 1]).v[channel] -
                         surface_color(side->surface, slots[2 * t]).v[channel];
            rows[channel].gradient = vec_add(rows[channel].gradient,
                                             vec_scale(tangents[t], change / (2 * half * COLOR_NOISE)));
        }
    }
    return true;
}
