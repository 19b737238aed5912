#include "match/rendering.h"

struct window ds_window_of(const struct projective *matcher, const struct pose32 *pose) {
    const struct depth_map *map = &matcher->scene->map;
    const struct solid *solid = &matcher->views->solid;
    const double focal[2] = {map->camera.fx, map->camera.fy},
                 center[2] = {map->camera.cx, map->camera.cy}, sides[2] = {map->width, map->height};
    struct box image = box_empty();
    for (int corner = 0; corner < 8; corner++) {
        struct point p = pose32_apply(pose, solid_corner(solid, corner));
        if (!(p.v[2] > 0))
            return (struct window){{0, 0}, {map->width, map->height}};
        box_add(&image, (struct point){{p.v[0] / p.v[2], p.v[1] / p.v[2], 0}});
    }
    struct window window;
    for (int axis = 0; axis < 2; axis++) {
        window.low[axis] =
            (int32_t)clamp(image.low.v[axis] * focal[axis] + center[axis], 0, sides[axis] - 1);
        window.high[axis] = (int32_t)clamp(image.high.v[axis] * focal[axis] + center[axis] + 2,
                                           window.low[axis] + 1, sides[axis]);
    }
    return window;
}

// Room for a raster's values, with `border` zeros above and below it.
static float *bordered(const struct raster *raster, int32_t border, struct arena *scratch) {
    size_t around = (size_t)(border + 1) * raster->pitch, size = raster_size(raster);
    float *all = ARENA_NEW(scratch, float, size + 2 * around);
    memset(all, 0, around * sizeof *all);
    memset(all + around + size, 0, around * sizeof *all);
    return all + around;
}

struct rendering ds_draw(const struct projective *matcher, const struct pose32 *pose,
                         struct window window, int32_t widest_band) {
    struct arena *scratch = matcher->base.runtime->scratch;
    int32_t width = window_side(window, 0);
    struct rendering r = {
        window, {NULL, width, window_side(window, 1), raster_pitch(width + widest_band)}, NULL};
    r.raster.values = bordered(&r.raster, widest_band, scratch);
    r.labels = ARENA_NEW(scratch, uint8_t, raster_size(&r.raster));
    struct viewport viewport = {*pose, matcher->scene->map.camera, false};
    viewport.camera.cx -= (float)window.low[0];
    viewport.camera.cy -= (float)window.low[1];
    ds_render(&matcher->views->solid, &viewport, matcher->base.runtime->kernels, &r.raster);
    return r;
}

void ds_label(const struct projective *matcher, const struct rendering *r,
              struct error_bound error_bound) {
    const struct depth_map *map = &matcher->scene->map;
    struct arena *scratch = matcher->base.runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct labelling job = {r->raster,
                            bordered(&r->raster, error_bound.band, scratch),
                            bordered(&r->raster, error_bound.band, scratch),
                            {raw_pixel(map, r->window.low[0], r->window.low[1]), map->raw.pitch},
                            1 / matcher->per_diameter,
                            error_bound.depth,
                            error_bound.band,
                            r->labels};
    matcher->base.runtime->kernels->label_pixels(&job);
    ds_arena_rewind(scratch, mark);
}

const uint8_t *ds_available_pixels(const struct projective *matcher, const struct rendering *r) {
    size_t size = raster_size(&r->raster);
    uint8_t *all = memset(ARENA_NEW(matcher->base.runtime->scratch, uint8_t, size), 0, size);
    const int32_t widest = matcher->widest, width = r->raster.width;
    for (int32_t v = r->window.low[1]; v < r->window.high[1]; v++) {
        const struct pixel *pixels = map_pixel(&matcher->scene->map, r->window.low[0], v);
        uint8_t *row = all + rendering_index(r, r->window.low[0], v);
        for (int32_t x = 0; x < width; x++)
            row[x] = is_available(pixels[x], widest);
    }
    return all;
}

void ds_claim_with(const struct projective *matcher, const struct rendering *r,
                   const struct candidate *candidate, uint16_t owner) {
    ds_label(matcher, r, (struct error_bound){claim_margin(candidate), CLAIM_BAND});
    const struct scene *scene = matcher->scene;
    const int32_t widest = matcher->widest, width = r->raster.width;
    for (int32_t v = r->window.low[1]; v < r->window.high[1]; v++) {
        size_t first = map_index(&scene->map, r->window.low[0], v);
        struct pixel *pixels = scene->map.pixels + first;
        uint16_t *owners = scene->owners + first;
        const uint8_t *labels = r->labels + rendering_index(r, r->window.low[0], v);
        for (int32_t x = 0; x < width; x++) {
            if (labels[x] == PIXEL_AGREES && is_available(pixels[x], widest)) {
                pixels[x].tags |= CLAIMED;
                owners[x] = owner;
            }
        }
    }
}

struct window ds_claim_at(const struct projective *matcher, const struct candidate *candidate,
                          uint16_t owner) {
    struct arena_mark mark = matcher->base.runtime->scratch->top;
    struct rendering r =
        ds_draw(matcher, &candidate->pose, ds_window_of(matcher, &candidate->pose), CLAIM_BAND);
    ds_claim_with(matcher, &r, candidate, owner);
    ds_arena_rewind(matcher->base.runtime->scratch, mark);
    return r.window;
}

double ds_share_explained(const struct projective *matcher, const struct pose32 *pose,
                          struct window window, uint16_t owner) {
    struct arena_mark mark = matcher->base.runtime->scratch->top;
    struct candidate candidate = {.kernel_scale = ds_kernel_scale(matcher, pose->translation[2])};
    struct rendering r = ds_draw(matcher, pose, window, CLAIM_BAND);
    ds_label(matcher, &r, (struct error_bound){claim_margin(&candidate), CLAIM_BAND});
    size_t owned = 0, explained = 0;
    for (int32_t v = window.low[1]; v < window.high[1]; v++) {
        for (int32_t u = window.low[0]; u < window.high[0]; u++) {
            bool own = is_owned(matcher->scene, map_index(&matcher->scene->map, u, v), owner);
            owned += own;
            explained += own && r.labels[rendering_index(&r, u, v)] == PIXEL_AGREES;
        }
    }
    ds_arena_rewind(matcher->base.runtime->scratch, mark);
    return (double)explained / (double)MAX(owned, 1);
}

void ds_release(struct scene *scene, struct window window, uint16_t owner) {
    for (int32_t v = window.low[1]; v < window.high[1]; v++) {
        for (size_t at = map_index(&scene->map, window.low[0], v);
             at < map_index(&scene->map, window.high[0], v); at++)
            if (is_owned(scene, at, owner))
                scene->map.pixels[at].tags &= ~CLAIMED;
    }
}
