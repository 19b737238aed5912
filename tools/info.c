#include "info.h"

#include <math.h>
#include <stdio.h>

#include "json.h"
#include "support/described.h"
#include "units.h"

struct info {
    const char *format, *unit;
    const dses_cloud *cloud;
    const double *viewpoint;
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

static void print_corner(const char *label, const double corner[3]) {
    char texts[3][NUMBER_TEXT_SIZE];
    printf("%-10s %s %s %s\n", label, exact_text(corner[0], texts[0]),
           exact_text(corner[1], texts[1]), exact_text(corner[2], texts[2]));
}

static void print_plain(const struct info *info) {
    printf("format     %s\npoints     %zu\ndropped    %zu\ntriangles  %zu\ncolours    %s\n",
           info->format, info->cloud->count, info->dropped, info->cloud->triangle_count,
           is_colored(info->cloud) ? "yes" : "no");
    print_corner("min", info->low);
    print_corner("max", info->high);
    printf("area       %.6g\nunit       %s\n", info->area,
           info->unit ? info->unit : "not declared");
    if (info->viewpoint)
        print_corner("viewpoint", info->viewpoint);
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
    json_end();
}

bool run_info(struct options *options, struct inputs *inputs) {
    static const double CAMERA[3] = {0};
    if (!read_height_map(options, inputs) &&
        !(read_inputs(options, inputs) && scene_points(options, inputs, false)))
        return false;
    const dses_file *file = inputs->files[0];
    struct info info = {file ? dses_file_format(file) : "depth",
                        unit_name(dses_file_unit(file)),
                        &inputs->clouds[0],
                        options->camera ? CAMERA : dses_file_viewpoint(file),
                        file ? dses_file_dropped(file)
                             : inputs->scene.width * inputs->scene.height - inputs->clouds[0].count,
                        {NAN, NAN, NAN},
                        {NAN, NAN, NAN},
                        0};
    measure(&info);
    if (options->json)
        print_json(&info, options->files[0]);
    else
        print_plain(&info);
    return true;
}
