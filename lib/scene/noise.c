#include "scene/noise.h"

#include "support/order.h"

enum {
    MAX_SAMPLES = 1024, // put a deviation within 4%
    LEAST_SAMPLES = 24,
    EDGE_REACH = 8, // pixels on each side of a step: the widest ramp is a dozen in all
};
static const float SMOOTH = 1.6f; // a correlation that no sample of white noise gives

// The deviation of the Gaussian core of these magnitudes, by iterated clipping from below. Edges
// and curves add a long tail.
static float clipped_deviation(float *magnitudes, size_t count) {
    enum { ROUNDS = 3 };
    const double clip = 2.5;           // deviations
    const double clipped_share = 0.92; // what that leaves of a Gaussian's, after so many rounds
    // A sensor that reports few distinct depths leaves many magnitudes at 0, so the start is high.
    double deviation =
        MAX(1.5 * ds_quantile(magnitudes, count, 0.35), ds_quantile(magnitudes, count, 0.6) / 8);
    for (int round = 0; round < ROUNDS; round++) {
        float sum = 0, kept = 1e-9f, limit = (float)(clip * deviation);
        for (size_t i = 0; i < count; i++) {
            float within = (float)(magnitudes[i] <= limit);
            kept += within;
            sum += within * magnitudes[i] * magnitudes[i];
        }
        deviation = sqrtf(sum / kept);
    }
    return (float)(deviation / clipped_share);
}

// The last two need the map's normals, and the last its plane segments.
enum pixel_choice { ANY_PIXELS, ONE_FACE, ONE_PLANE };

// Of four pixels, `step` apart.
static bool are_chosen(const struct pixel *first, ptrdiff_t step, enum pixel_choice choice) {
    const float least_cosine = 0.85f; // about 30 degrees: more is a crease
    if (choice == ANY_PIXELS)
        return true;
    for (int i = 0; i < 4 && choice == ONE_PLANE; i++)
        if (!plane_level(first[i * step]) || plane_level(first[i * step]) != plane_level(*first))
            return false;
    struct point normal = pixel_normal(first[step]);
    return point_dot(normal, pixel_normal(first[0])) > least_cosine &&
           point_dot(normal, pixel_normal(first[2 * step])) > least_cosine &&
           point_dot(normal, pixel_normal(first[3 * step])) > least_cosine;
}

// Third differences, which are 0 on any quadric, along rows and columns in turn. Their places
// follow Roberts's low-discrepancy sequence, which no grid of cracks or stripes is in step with.
static float noise_from(const struct depth_map *map, struct window window, int32_t lag,
                        uint32_t tries, enum pixel_choice choice) {
    const uint32_t strides[2] = {0xc13fa9a9, 0x91e10da5};
    const float gain = 4.472f; // the root of 1 + 9 + 9 + 1
    float magnitudes[MAX_SAMPLES];
    size_t count = 0;
    for (uint32_t i = 0; i < tries && count < MAX_SAMPLES; i++) {
        int32_t at[2], along = (int32_t)i % 2;
        if (window_side(window, along) <= 3 * lag || !window_side(window, !along))
            continue;
        for (int axis = 0; axis < 2; axis++) {
            uint64_t room = (uint64_t)(window_side(window, axis) - (axis == along) * 3 * lag);
            at[axis] = window.low[axis] + (int32_t)((uint64_t)(i * strides[axis]) * room >> 32);
        }
        const float *p = raw_pixel(map, at[0], at[1]);
        ptrdiff_t step = lag * (along ? (ptrdiff_t)map->raw.pitch : 1);
        magnitudes[count] = fabsf((p[0] - p[3 * step]) - 3 * (p[step] - p[2 * step]));
        count += MIN(MIN(p[0], p[step]), MIN(p[2 * step], p[3 * step])) > 0 &&
                 are_chosen(map_pixel(map, at[0], at[1]), (ptrdiff_t)lag * (along ? map->width : 1),
                            choice);
    }
    return count < LEAST_SAMPLES ? 0 : clipped_deviation(magnitudes, count) / gain;
}

float ds_noise_at_lag(const struct depth_map *map, struct window window, int32_t lag) {
    return noise_from(map, window, lag, MAX_SAMPLES, ANY_PIXELS);
}

// The width of the step between `at` and the next pixel, as its height over its steepest slope; or
// 0 unless that slope is there, the step is `least` high, and no hole is near.
static float width_of_step(const float *at, ptrdiff_t step, float least) {
    float steepest = at[step] - at[0];
    if (fabsf(at[0] - at[-step]) > fabsf(steepest) ||
        fabsf(at[2 * step] - at[step]) > fabsf(steepest))
        return 0;
    for (ptrdiff_t i = -EDGE_REACH; i <= EDGE_REACH; i++) {
        float rise = at[(i + 1) * step] - at[i * step];
        if (!(MIN(at[i * step], at[(i + 1) * step]) > 0) || fabsf(rise) > fabsf(steepest))
            return 0;
    }
    const float *before = at - EDGE_REACH * step, *after = at + (EDGE_REACH + 1) * step;
    float slope = ((before[2 * step] - before[0]) + (after[0] - after[-2 * step])) / 4;
    float height = after[0] - before[0] - slope * (2 * EDGE_REACH + 1);
    return fabsf(height) > least && height * (steepest - slope) > 0 ? height / (steepest - slope)
                                                                    : 0;
}

// A quantile of the widths of the steps that are at least `least` high.
static float edge_width_in(const struct depth_map *map, struct window window, float least,
                           double quantile) {
    enum { LINES = 12, LEAST_STEPS = 6 };
    const int32_t sides[2] = {map->width, map->height};
    float widths[MAX_SAMPLES];
    size_t count = 0;
    for (int along = 0; along < 2; along++) {
        ptrdiff_t step = along ? (ptrdiff_t)map->raw.pitch : 1;
        int32_t at[2], end = MIN(window.high[along], sides[along] - EDGE_REACH - 1);
        for (at[!along] = window.low[!along]; at[!along] < window.high[!along];
             at[!along] += 1 + window_side(window, !along) / LINES) {
            for (at[along] = MAX(window.low[along], EDGE_REACH); at[along] < end; at[along]++) {
                const float *p = raw_pixel(map, at[0], at[1]);
                if (fabsf(p[step] - p[0]) * 2 * EDGE_REACH > least && count < MAX_SAMPLES)
                    count += (widths[count] = width_of_step(p, step, least)) > 0;
            }
        }
    }
    return count < LEAST_STEPS
               ? 1
               : (float)clamp(ds_quantile(widths, count, quantile), 1, 2 * EDGE_REACH);
}

struct sensor_error ds_sensor_error(const struct depth_map *map, struct window window, float pixels,
                                    float inverse_depth) {
    enum { TRIES = 384, MAX_LAG = 8 };
    const float least_step = 0.05f; // of the part's width
    // Four pixels this far apart span a quarter of the part, and so mostly lie on one face.
    int32_t longest = (int32_t)clamp(pixels / 12, 1, MAX_LAG);
    float noise = noise_from(map, window, 1, TRIES, ANY_PIXELS);
    float error = MAX(noise, noise_from(map, window, MAX(longest / 2, 1), TRIES, ONE_FACE));
    // Shape adds to the longest differences, and errors that are smooth at most double.
    error = (float)clamp(noise_from(map, window, longest, TRIES, ONE_FACE), error, 2 * error);
    float correlation = (float)clamp(error / MAX(noise, 1e-30), 1, MAX_LAG);
    if (correlation >= SMOOTH) {
        struct window around = window_grown(map, window, (int32_t)MIN(pixels, (float)map->width));
        float warp = noise_from(map, around, (int32_t)clamp(pixels / 5, 1, map->width), 4 * TRIES,
                                ONE_PLANE);
        error = (float)clamp(warp, error, 4 * error);
    }
    // The steep faces of a part are ramps for any sensor. But one that smooths its noise smooths
    // low steps too, while it keeps high ones sharp.
    double quantile = correlation < SMOOTH ? 0.25 : 0.6;
    float height = least_step * pixels * inverse_depth / map->camera.fx;
    return (struct sensor_error){noise, error, correlation,
                                 edge_width_in(map, window, MAX(height, 6 * error), quantile)};
}
