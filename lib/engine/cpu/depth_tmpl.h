// Smooth depths and normals. A plane's inverse depth is linear in the image, so each pixel's plane
// is a linear regression over the neighbours on its own side of any step.

// The tangent of 70 degrees: triangulation measures little that is steeper.
static const float STEEPEST = 2.75f;

struct window_sums {
    vf n, u, v, uu, uv, vv, d, ud, vd;
};

INLINE struct window_sums sum_window(const struct inverse_depth *image, const float *at, vf noise,
                                     vf per_tap) {
    enum { HALF = PLANE_TAPS / 2 };
    struct window_sums s = {0};
    vf middle = vf_load(at);
    UNROLL
    for (int v = -HALF; v <= HALF; v++) {
        const float *row = at + (ptrdiff_t)image->pitch * image->stride * v;
        vf n = {0}, us = {0}, uu = {0}, d = {0}, ud = {0};
        UNROLL
        for (int u = -HALF; u <= HALF; u++) {
            vf rise = vf_load(row + (ptrdiff_t)image->stride * u) - middle;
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
INLINE vf fit_plane(const struct inverse_depth *image, const struct depth_map *map, const float *at,
                    vf slopes[2]) {
    const float ridge = 0.01f; // a lone pixel or row faces the camera
    vf middle = vf_load(at);
    // A hole differs by the whole inverse depth, so the limit stays under that.
    vf noise = vf_min(vf_all(4 * map->scatter), middle * 0.25f) + NEARLY_ZERO;
    float steepness = MIN(STEEPEST * (float)image->stride / map->camera.fx, 0.25f);
    struct window_sums s = sum_window(image, at, noise, middle * steepness);
    vf per = 1 / s.n, u = s.u * per, v = s.v * per, d = s.d * per;
    vf uu = s.uu - s.u * u + ridge, uv = s.uv - s.u * v, vv = s.vv - s.v * v + ridge;
    vf ud = s.ud - s.u * d, vd = s.vd - s.v * d, inverse = 1 / (uu * vv - uv * uv);
    vf a = (ud * vv - vd * uv) * inverse, b = (vd * uu - ud * uv) * inverse;
    slopes[0] = a * (1 / (float)image->stride);
    slopes[1] = b * (1 / (float)image->stride);
    return vf_max(middle + d - a * u - b * v, middle * 0.5f);
}

static void fit_planes(const struct inverse_depth *image, const struct depth_map *map,
                       int32_t row) {
    static const float COLUMNS[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const struct camera camera = map->camera;
    const float half = 1 << (SIGHT_NORMAL_BITS - 1);
    for (int32_t first = 0; first < map->width; first += LANES) {
        const float *at = image->first + image->pitch * (size_t)row + first;
        vf slopes[2], inverse = fit_plane(image, map, at, slopes);
        vf u = vf_load(COLUMNS) + (float)first - camera.cx;
        struct vec3 away = {{slopes[0] * camera.fx, slopes[1] * camera.fy,
                             inverse - slopes[0] * u - slopes[1] * ((float)row - camera.cy)}};
        vf scale = (1 - half) / vf_sqrt(dot(away, away) + NEARLY_ZERO);
        vf z = vf_where(inverse > 0, 1 / (inverse + NEARLY_ZERO));
        vi tags = {0};
        UNROLL
        for (int axis = 0; axis < 3; axis++)
            tags |= vi_of(away.v[axis] * scale + (half + 0.5f)) << SIGHT_NORMAL_BITS * axis;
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
