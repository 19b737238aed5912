#include "judge/verify_image.h"

static const float MARGIN_DEVIATIONS = 4; // a Gaussian exceeds this once in 16,000 pixels
// In diameters: what the facets of a mesh and the making of a part leave, on any sensor.
static const float LEAST_MARGIN = 0.0075f;
// In diameters: how far past its band a face is followed. A part a tenth larger shows all of its
// excess within this.
static const float EXCESS_REACH = 0.1f;
static const float THINNEST = 0.04f; // in diameters: of another thing that could lie on a part
static const float SAME_FACE = 0.9f; // the cosine between two normals
// Of an edge's width: at 1.9 deviations from a Gaussian ramp's middle, 3% of the step is left.
static const float BAND_PER_WIDTH = 0.75f;
enum { WIDEST_BAND = 64 };

struct error_bound ds_error_bound(const struct projective *matcher,
                                  const struct sensor_error *sensor, float depth, float tolerance) {
    float error = sensor->error * depth * depth / matcher->per_diameter,
          pixel = pixel_size(matcher, depth),
          slack = (float)matcher->views->solid.roughness + tolerance;
    // A sensor frays its edges over the reach of its errors, unless those are too small to matter.
    float fray = MIN(sensor->correlation, 1 + MARGIN_DEVIATIONS * error / pixel);
    float band = MAX(1 + BAND_PER_WIDTH * (sensor->edge_width - 1), fray) + slack / pixel;
    return (struct error_bound){hypotf(MARGIN_DEVIATIONS * error, LEAST_MARGIN) + slack,
                                (int32_t)clamp(band + 0.5f, 1, WIDEST_BAND)};
}

int32_t ds_verify_margin(const struct projective *matcher, float depth,
                         struct error_bound error_bound) {
    return error_bound.band +
           (int32_t)clamp(EXCESS_REACH / pixel_size(matcher, depth), 2, WIDEST_BAND);
}

struct verifying {
    const struct depth_map *map;
    const struct rendering *r;
    int32_t widest, band, reach;
    float margin; // in the map's inverse depth
    float scale;  // takes the rendering's values to that
    float thin;   // THINNEST, likewise
    bool sharp;
    struct pixel_counts counts;
};

static const int32_t SIDES[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};

static bool is_inside(const struct window *w, int32_t u, int32_t v) {
    return u >= w->low[0] && v >= w->low[1] && u < w->high[0] && v < w->high[1];
}

static uint8_t label_at(const struct rendering *r, int32_t u, int32_t v) {
    return is_inside(&r->window, u, v) ? r->labels[rendering_index(r, u, v)] : PIXEL_OUTSIDE;
}

// Whether two of a pixel's four neighbours share its label.
static bool has_company(const struct rendering *r, int32_t u, int32_t v) {
    int same = 0;
    for (int side = 0; side < 4; side++)
        same += label_at(r, u + SIDES[side][0], v + SIDES[side][1]) == label_at(r, u, v);
    return same >= 2;
}

// The change in inverse depth from (u, v) to the next pixel, along its face. Where a sensor turns
// steps into ramps the measured normal follows the ramp, so the slope is then the model's.
static float slope_of(const struct verifying *w, int32_t u, int32_t v, const int32_t behind[2],
                      struct point normal, const int32_t way[2]) {
    const struct camera *camera = &w->map->camera;
    const float *rendered = w->r->raster.values;
    if (!w->sharp)
        return (rendered[rendering_index(w->r, u, v)] -
                rendered[rendering_index(w->r, behind[0], behind[1])]) *
               w->scale;
    float facing = point_dot(normal, camera_point(camera, (float)u, (float)v, 1));
    return *raw_pixel(w->map, u, v) *
           (normal.v[0] * (float)way[0] / camera->fx + normal.v[1] * (float)way[1] / camera->fy) /
           MIN(facing, -0.1f);
}

// Between the inverse depths of two neighbours.
static bool is_step(const struct verifying *w, float last, float here) {
    return fabsf(here - last) > w->margin / 2 + last * STEEPEST_SLOPE / w->map->camera.fx;
}

// Walks out from an agreeing pixel for as long as the surface is unbroken and available. Marks the
// unexplained pixels past the band that are still on its plane. Returns whether it met any.
static bool follow_face(struct verifying *w, int32_t u, int32_t v, const int32_t way[2]) {
    // The pixel behind has a normal that no edge has bent.
    int32_t back = label_at(w->r, u - way[0], v - way[1]) == PIXEL_AGREES;
    int32_t from[2] = {u - back * way[0], v - back * way[1]};
    struct point normal = pixel_normal(*map_pixel(w->map, from[0], from[1]));
    float last = *raw_pixel(w->map, u, v), plane = last,
          rise = slope_of(w, u, v, from, normal, way);
    bool attached = false, on_plane = true;
    for (int32_t step = 0; step < w->reach && (on_plane || !attached); step++) {
        u += way[0], v += way[1], plane += rise;
        if (!is_inside(&w->r->window, u, v))
            break;
        uint8_t *label = &w->r->labels[rendering_index(w->r, u, v)];
        struct pixel pixel = *map_pixel(w->map, u, v);
        float here = *raw_pixel(w->map, u, v);
        if (*label == PIXEL_AGREES || !is_available(pixel, w->widest) || is_step(w, last, here))
            break;
        last = here;
        on_plane &= fabsf(here - plane) < w->margin;
        if (step < w->band ||
            (*label != PIXEL_OUTSIDE && *label != PIXEL_IN_FRONT && *label != PIXEL_EXCESS))
            continue;
        attached = true;
        if (on_plane && point_dot(normal, pixel_normal(pixel)) > SAME_FACE)
            *label = PIXEL_EXCESS;
    }
    return attached;
}

static void follow_faces(struct verifying *w) {
    const struct window *window = &w->r->window;
    const ptrdiff_t pitch = (ptrdiff_t)w->r->raster.pitch, steps[4] = {-1, 1, -pitch, pitch};
    for (int32_t v = window->low[1] + 1; v < window->high[1] - 1; v++) {
        const uint8_t *at = w->r->labels + rendering_index(w->r, window->low[0] + 1, v);
        for (int32_t u = window->low[0] + 1; u < window->high[0] - 1; u++, at++) {
            if (*at != PIXEL_AGREES ||
                (at[-1] == *at) + (at[1] == *at) + (at[-pitch] == *at) + (at[pitch] == *at) == 4)
                continue;
            for (int side = 0; side < 4 && is_available(*map_pixel(w->map, u, v), w->widest);
                 side++) {
                if (at[steps[side]] == PIXEL_AGREES)
                    continue;
                w->counts.boundary++;
                w->counts.attached += (float)follow_face(w, u, v, SIDES[side]);
            }
        }
    }
}

// Whether the surface at (u, v) goes on that way, outside the silhouette, until it cannot be
// followed. One that ends sooner may be a feature of the part.
static bool leads_away(const struct verifying *w, int32_t u, int32_t v, const int32_t way[2]) {
    float last = *raw_pixel(w->map, u, v);
    for (int32_t step = 0; step < w->reach; step++) {
        u += way[0], v += way[1];
        if (!is_inside(&w->r->window, u, v) || *raw_pixel(w->map, u, v) == 0)
            return true;
        if (label_at(w->r, u, v) != PIXEL_OUTSIDE || is_step(w, last, *raw_pixel(w->map, u, v)))
            return false;
        last = *raw_pixel(w->map, u, v);
    }
    return true;
}

// Flood-fills the pixels in front of the model from one of them. Unless they are another instance
// or lead away from the part, they are a feature that the model lacks. So are those that leave no
// room for another thing.
static void fill_in_front(struct verifying *w, int32_t (*queue)[2]) {
    size_t count = 1, thin = 0;
    bool open = false;
    w->r->labels[rendering_index(w->r, queue[0][0], queue[0][1])] = PIXEL_COVERED;
    for (size_t head = 0; head < count; head++) {
        struct pixel pixel = *map_pixel(w->map, queue[head][0], queue[head][1]);
        float rendered = w->r->raster.values[rendering_index(w->r, queue[head][0], queue[head][1])];
        open |= (pixel.tags & CLAIMED) != 0;
        thin += is_available(pixel, w->widest) &&
                *raw_pixel(w->map, queue[head][0], queue[head][1]) < rendered * w->scale + w->thin;
        for (int side = 0; side < 4; side++) {
            int32_t u = queue[head][0] + SIDES[side][0], v = queue[head][1] + SIDES[side][1];
            uint8_t label = label_at(w->r, u, v);
            open = open || label == PIXEL_HOLE ||
                   (label == PIXEL_OUTSIDE &&
                    leads_away(w, queue[head][0], queue[head][1], SIDES[side]));
            if (label != PIXEL_IN_FRONT)
                continue;
            w->r->labels[rendering_index(w->r, u, v)] = PIXEL_COVERED;
            queue[count][0] = u;
            queue[count++][1] = v;
        }
    }
    size_t own = count < 3 ? 0 : open ? thin : count;
    w->counts.in_front += (float)own;
    w->counts.occluded += (float)(count - own);
}

struct pixel_counts ds_verify(const struct projective *matcher, const struct rendering *r,
                              float depth, struct error_bound error_bound) {
    struct arena *scratch = matcher->base.runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct verifying w = {&matcher->scene->map,
                          r,
                          matcher->widest,
                          error_bound.band,
                          ds_verify_margin(matcher, depth, error_bound),
                          error_bound.depth * matcher->per_diameter / (depth * depth),
                          matcher->per_diameter,
                          THINNEST * matcher->per_diameter / (depth * depth),
                          error_bound.band <= NARROW_BAND,
                          .counts = {0}};
    int32_t(*queue)[2] = ds_arena_take(scratch, raster_size(&r->raster), sizeof *queue);
    ds_label(matcher, r, error_bound);
    follow_faces(&w);
    for (int32_t v = r->window.low[1]; v < r->window.high[1]; v++) {
        size_t first = rendering_index(r, r->window.low[0], v);
        const uint8_t *labels = r->labels + first;
        int32_t covered = 0, agreeing = 0, holes = 0, others = 0;
        for (int32_t x = 0; x < r->raster.width; x++) {
            covered += labels[x] >= PIXEL_HOLE;
            agreeing += labels[x] == PIXEL_AGREES;
            holes += labels[x] == PIXEL_HOLE;
            others += labels[x] >= PIXEL_FREE_SPACE;
        }
        w.counts.covered += (float)covered;
        w.counts.agreeing += (float)agreeing;
        w.counts.holes += (float)holes;
        for (int32_t x = 0, u = r->window.low[0]; others && x < r->raster.width; x++, u++) {
            if (labels[x] == PIXEL_IN_FRONT)
                fill_in_front(&w, memcpy(queue, (int32_t[]){u, v}, sizeof *queue));
            else if (labels[x] == PIXEL_FREE_SPACE || labels[x] == PIXEL_EXCESS)
                *(labels[x] == PIXEL_EXCESS ? &w.counts.excess : &w.counts.free_space) +=
                    (float)has_company(r, u, v);
        }
    }
    ds_arena_rewind(scratch, mark);
    return w.counts;
}
