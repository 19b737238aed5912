#include "info.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "json.h"
#include "report.h"
#include "support/described.h"
#include "units.h"

struct info {
    const char *format, *unit;
    const dses_cloud *cloud;
    const double *viewpoint;
    const dses_symmetries *symmetries; // or NULL
    size_t dropped;
    double low[3], high[3], area;
};

static void measure(struct info *info) {
    const double(*points)[3] = info->cloud->points;
    for (size_t i = 0; i < info->cloud->count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            double value = points[i][axis];
            info->low[axis] = info->low[axis] < value ? info->low[axis] : value;
            info->high[axis] = info->high[axis] > value ? info->high[axis] : value;
        }
    }
    for (size_t i = 0; i < info->cloud->triangle_count; i++) {
        const uint32_t *corners = info->cloud->triangles + 3 * i;
        const double *a = points[corners[0]], *b = points[corners[1]], *c = points[corners[2]];
        double squared = 0;
        for (int u = 0, v = 2; u < 3; v = u++)
            squared += pow((b[u] - a[u]) * (c[v] - a[v]) - (b[v] - a[v]) * (c[u] - a[u]), 2);
        info->area += sqrt(squared) / 2;
    }
}

// To five digits of the cloud's size, however far it is from the origin.
static void print_corner(const char *label, const double corner[3], double size) {
    int decimals = decimals_for(size / 1e4);
    printf("%-10s %.*f %.*f %.*f\n", label, decimals, corner[0], decimals, corner[1], decimals,
           corner[2]);
}

// To `scale`, so that what rounding left prints as 0.
static void print_rounded(const char *lead, const double *v, double scale) {
    double step = pow(10, floor(log10(scale)) - 4);
    printf("%s (%g, %g, %g)", lead, round(v[0] / step) * step + 0.0,
           round(v[1] / step) * step + 0.0, round(v[2] / step) * step + 0.0);
}

static void print_plain_symmetries(const dses_symmetries *s, double size) {
    if (!s->discrete_count && !s->continuous_count)
        puts("symmetry   none");
    for (size_t i = 0; i < s->continuous_count; i++) {
        print_rounded("symmetry   any angle about", s->axes[i], 1);
        print_rounded(" through", s->offsets[i], size);
        putchar('\n');
    }
    for (size_t i = 0; i < s->discrete_count; i++) {
        struct pose pose = ds_pose_from_matrix(s->discrete[i]);
        struct vec turn = ds_rotation_to_vector(&pose.rotation);
        printf("symmetry   %.1f degrees", vec_length(turn) * 180 / PI);
        print_rounded(" about", vec_unit(turn).v, 1);
        print_rounded(", then a shift of", pose.translation.v, size);
        putchar('\n');
    }
}

static void print_json_symmetries(const dses_symmetries *s) {
    json_key("symmetries_discrete");
    json_rows((const double *)s->discrete, s->discrete_count, 16);
    json_key("symmetries_continuous");
    putchar('[');
    for (size_t i = 0; i < s->continuous_count; i++) {
        printf("%s{\"axis\": ", i ? ", " : "");
        json_numbers(s->axes[i], 3);
        fputs(", \"offset\": ", stdout);
        json_numbers(s->offsets[i], 3);
        putchar('}');
    }
    putchar(']');
}

static void print_plain(const struct info *info) {
    double size = sqrt(square(info->high[0] - info->low[0]) + square(info->high[1] - info->low[1]) +
                       square(info->high[2] - info->low[2]));
    printf("format     %s\npoints     %zu\ndropped    %zu\ntriangles  %zu\ncolours    %s\n",
           info->format, info->cloud->count, info->dropped, info->cloud->triangle_count,
           is_colored(info->cloud) ? "yes" : "no");
    print_corner("min", info->low, size);
    print_corner("max", info->high, size);
    printf("area       %.4g\nunit       %s\n", info->area,
           info->unit ? info->unit : "not declared");
    if (info->viewpoint)
        print_corner("viewpoint", info->viewpoint, size);
    if (info->symmetries)
        print_plain_symmetries(info->symmetries, size);
}

static void print_json(const struct info *info, const char *path) {
    json_first_key("points");
    json_number((double)info->cloud->count);
    number_field("dropped", (double)info->dropped);
    number_field("triangles", (double)info->cloud->triangle_count);
    json_key("min");
    json_numbers(info->low, 3);
    json_key("max");
    json_numbers(info->high, 3);
    number_field("area", info->area);
    string_field("unit", info->unit);
    bool_field("colors", is_colored(info->cloud));
    string_field("format", info->format);
    json_key("viewpoint");
    if (info->viewpoint)
        json_numbers(info->viewpoint, 3);
    else
        json_number(NAN);
    string_field("file", path);
    if (info->symmetries)
        print_json_symmetries(info->symmetries);
    json_end();
}

static bool find_symmetries(const struct options *options, struct inputs *inputs,
                            dses_symmetries *symmetries) {
    double tolerance = options->params.tolerance;
    if (inputs->frame)
        return complain("--symmetries is for a model, and %s is an image", options->files[0]);
    dses_symmetries_init(symmetries, sizeof *symmetries);
    return make_target(options, inputs, 0, inputs->targets) &&
           (dses_target_symmetries(inputs->context, *inputs->targets,
                                   tolerance > 0 ? tolerance : NAN, symmetries) == DSES_OK ||
            complain("%s: %s", options->files[0], dses_context_error(inputs->context)));
}

bool run_info(const struct options *options, struct inputs *inputs) {
    static const double CAMERA[3] = {0};
    static dses_symmetries symmetries;
    const dses_file *file = inputs->files[0];
    dses_cloud cloud = {0};
    bool read = (!options->symmetries || find_symmetries(options, inputs, &symmetries)) &&
                scene_points(options, inputs, &inputs->scene, false, &cloud);
    const double *own = options->camera ? CAMERA : dses_file_viewpoint(file);
    struct pose pose = sensor_to_world(&inputs->scene);
    struct vec viewpoint = {{0}};
    if (own)
        viewpoint =
            pose_apply(&pose, vec_scale((struct vec){{own[0], own[1], own[2]}}, inputs->ratio));
    struct info info = {file ? dses_file_format(file) : "depth",
                        unit_name(options->unit),
                        &cloud,
                        own ? viewpoint.v : NULL,
                        options->symmetries ? &symmetries : NULL,
                        file ? dses_file_dropped(file)
                             : inputs->scene.width * inputs->scene.height - cloud.count,
                        {NAN, NAN, NAN},
                        {NAN, NAN, NAN},
                        0};
    measure(&info);
    if (read && options->json)
        print_json(&info, options->files[0]);
    else if (read)
        print_plain(&info);
    free((void *)cloud.points);
    return read;
}
