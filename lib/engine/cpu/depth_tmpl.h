// Repairs a depth image, and gives it smooth depths and normals. A plane's inverse depth is linear
// in the image, so each pixel's plane is a linear regression over the neighbours on its own side of
// any step.

// The value at `share` of the way from `before` to `after`, which are `span` pixels apart; or 0 if
// either is a hole. Across a step it is the nearer pixel's, and midway the farther surface's.
INLINE vf bridged(vf before, vf after, float span, float share, float focal) {
    vf farther = vf_min(before, after);
    vf chosen = share < 0.5f ? before : share > 0.5f ? after : farther;
    vi level = vf_abs(after - before) < farther * (STEEPEST_SLOPE * span / focal);
    return vf_where(farther > 0, vf_select(level, before + (after - before) * share, chosen));
}

static void fill_cracks(const float *from, ptrdiff_t step, size_t count, float focal, float *to) {
    for (size_t first = 0; first < count; first += LANES) {
        const float *at = from + first;
        vf value = vf_load(at);
        if (vf_below(value, vf_all(NEARLY_ZERO))) {
            vf before = vf_load(at - step), after = vf_load(at + step);
            const vf fills[] = {bridged(before, after, 2, 0.5f, focal),
                                bridged(before, vf_load(at + 2 * step), 3, 1.0f / 3, focal),
                                bridged(vf_load(at - 2 * step), after, 3, 2.0f / 3, focal)};
            UNROLL
            for (size_t i = 0; i < COUNT_OF(fills); i++)
                value = vf_select(value > 0, value, fills[i]);
        }
        vf_store(to + first, value);
    }
}

struct window_sums {
    vf n, u, v, uu, uv, vv, d, ud, vd;
};

INLINE struct window_sums sum_window(const struct depth_map *map, const float *at, vf noise,
                                     vf per_tap) {
    enum { HALF = PLANE_TAPS / 2 };
    struct window_sums s = {0};
    vf middle = vf_load(at);
    UNROLL
    for (int v = -HALF; v <= HALF; v++) {
        const float *row = at + (ptrdiff_t)map->raw.pitch * map->stride * v;
        vf n = {0}, us = {0}, uu = {0}, d = {0}, ud = {0};
        UNROLL
        for (int u = -HALF; u <= HALF; u++) {
            vf rise = vf_load(row + (ptrdiff_t)map->stride * u) - middle;
            vi near = vf_abs(rise) < noise + per_tap * (float)MAX(MAX(u, -u), MAX(v, -v));
            n += vf_where(near, vf_all(1));
            us += vf_where(near, vf_all((float)u));
            uu += vf_where(near, vf_all((float)(u * u)));
            d += vf_where(near, rise);
            ud += vf_where(near, rise) * (float)u;
        }
        float y = (float)v;
        s = (struct window_sums){s.n + n,   s.u + us,      s.v + n * y,
                                 s.uu + uu, s.uv + us * y, s.vv + n * (y * y),
                                 s.d + d,   s.ud + ud,     s.vd + d * y};
    }
    return s;
}

// Returns the inverse depth, with its slopes per pixel in `slopes`.
INLINE vf fit_plane(const struct depth_map *map, const float *at, vf slopes[2]) {
    const float ridge = 0.01f; // a lone pixel or row faces the camera
    vf middle = vf_load(at);
    // A hole differs by the whole inverse depth, so the limit stays under that.
    vf noise = vf_min(vf_all(4 * map->noise), middle * 0.25f) + NEARLY_ZERO;
    float steepness = MIN(STEEPEST_SLOPE * (float)map->stride / map->camera.fx, 0.25f);
    struct window_sums s = sum_window(map, at, noise, middle * steepness);
    vf per = 1 / s.n, u = s.u * per, v = s.v * per, d = s.d * per;
    vf uu = s.uu - s.u * u + ridge, uv = s.uv - s.u * v, vv = s.vv - s.v * v + ridge;
    vf ud = s.ud - s.u * d, vd = s.vd - s.v * d, inverse = 1 / (uu * vv - uv * uv);
    vf a = (ud * vv - vd * uv) * inverse, b = (vd * uu - ud * uv) * inverse;
    slopes[0] = a * (1 / (float)map->stride);
    slopes[1] = b * (1 / (float)map->stride);
    return vf_max(middle + d - a * u - b * v, middle * 0.5f);
}

static void fit_planes(const struct depth_map *map, int32_t row) {
    const struct camera camera = map->camera;
    const float half = 1 << (PIXEL_NORMAL_BITS - 1);
    for (int32_t first = 0; first < map->width; first += LANES) {
        const float *at = raw_pixel(map, first, row);
        vf slopes[2], inverse = fit_plane(map, at, slopes);
        vf u = lane_numbers() + (float)first - camera.cx;
        struct vec3 away = {{slopes[0] * camera.fx, slopes[1] * camera.fy,
                             inverse - slopes[0] * u - slopes[1] * ((float)row - camera.cy)}};
        vf scale = (1 - half) / vf_sqrt(dot(away, away) + NEARLY_ZERO);
        vf z = vf_where(inverse > 0, 1 / (inverse + NEARLY_ZERO));
        vi tags = {0};
        UNROLL
        for (int axis = 0; axis < 3; axis++)
            tags |= vi_of(away.v[axis] * scale + (half + 0.5f)) << PIXEL_NORMAL_BITS * axis;
        struct pixel pixels[LANES];
        for (int lane = 0; lane < LANES; lane++)
            pixels[lane] = (struct pixel){z[lane], tags[lane]};
        if (first + LANES <= map->width)
            memcpy(map_pixel(map, first, row), pixels, sizeof pixels);
        else
            memcpy(map_pixel(map, first, row), pixels,
                   (size_t)(map->width - first) * sizeof *pixels);
    }
}
