#include "judge/rivals.h"

#include "match/weights.h"

// Fitted to generated scenes. A sensor is half fine where its error is this share of the model's
// apparent size; and the preference counts fully once the renderings differ on this share.
static const float FINE_ERROR = 0.008f, MUCH_DIFFERENCE = 0.1f;
static const float SUPPORT_SLACK = 0.015f; // in diameters: what a fitted plane is off by

// A sign test on cells of pixels that share their error. Errors of the model and the sensor are
// systematic, so a large score counts only by its logarithm.
static float z_score(const struct rendering_difference *d, enum pixel_fault fault, float cell) {
    float against_first = (float)d->faults[0][fault], against_second = (float)d->faults[1][fault];
    return asinhf((against_first - against_second) /
                  sqrtf(cell * (against_first + against_second + 4 * cell)));
}

float ds_fineness(const struct contender *c, const struct sensor_error *sensor) {
    float depth = c->candidate.pose.translation[2];
    float error =
        sensor->error * depth * depth / c->matcher->per_diameter / c->matcher->views->size;
    return 1 / (1 + (float)square(error * sensor->correlation / FINE_ERROR));
}

float ds_off_support(float distance, struct error_bound error_bound) {
    return (float)clamp(distance / (SUPPORT_SLACK + error_bound.depth) - 1, 0, 2);
}

static struct rendering_difference difference_of(const struct contender *first,
                                                 const struct contender *second,
                                                 const uint8_t *available) {
    const struct projective *matcher = first->matcher;
    const struct depth_map *map = &matcher->scene->map;
    const int32_t *corner = first->rendering.window.low;
    return matcher->base.runtime->kernels->compare_renderings(
        &(struct rendering_pair){{first->rendering.raster, second->rendering.raster},
                                 {first->rendering.labels, second->rendering.labels},
                                 {matcher->per_diameter, second->matcher->per_diameter},
                                 {raw_pixel(map, corner[0], corner[1]), map->raw.pitch},
                                 available,
                                 first->error_bound.depth * matcher->per_diameter /
                                     (float)square(first->candidate.pose.translation[2])});
}

static float depth_preference(const struct candidate *candidate) {
    return candidate->preference - ds_picture_logit(&ds_picture_preference_weights, candidate);
}

struct rival_evidence ds_compare_rivals(const struct contender *first,
                                        const struct contender *second,
                                        const struct sensor_error *sensor,
                                        const uint8_t *available) {
    const float least_cell = 0.0005f; // of the silhouette
    struct rendering_difference d = difference_of(first, second, available);
    float area = (float)d.covered + 1,
          cell = (float)square(sensor->correlation) + least_cell * area;
    float lead = depth_preference(&second->candidate) - depth_preference(&first->candidate);
    struct rival_evidence comparison;
    float *features = comparison.depth, own[PICTURE_FEATURES];
    features[RIVAL_BIAS] = 0;
    features[RIVAL_PREFERENCE] = lead * sqrtf(MIN((float)d.differing / area / MUCH_DIFFERENCE, 1));
    features[RIVAL_CONTRADICTED] = z_score(&d, FAULT_CONTRADICTED, cell);
    features[RIVAL_TOO_NEAR] = z_score(&d, FAULT_TOO_NEAR, cell);
    features[RIVAL_TOO_FAR] = z_score(&d, FAULT_TOO_FAR, cell);
    features[RIVAL_HOLES] = (float)(d.faults[0][FAULT_HOLE] - d.faults[1][FAULT_HOLE]) / area;
    features[RIVAL_SUNK] = ds_off_support(-first->height, first->error_bound) -
                           ds_off_support(-second->height, second->error_bound);
    ds_picture_features(&first->candidate, own);
    ds_picture_features(&second->candidate, comparison.picture);
    for (int i = 0; i < PICTURE_FEATURES; i++)
        comparison.picture[i] -= own[i];
    return comparison;
}

float ds_rival_logit(const struct rival_evidence *comparison) {
    return ds_logit(&ds_rival_weights, comparison->depth) +
           ds_logit(&ds_picture_rival_weights, comparison->picture);
}
